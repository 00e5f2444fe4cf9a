"""Forecasts of a building's flexible appliances, for its schedules."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from django.conf import settings

from buildings.forecasts.checks import Examiner
from buildings.forecasts.history import known_at_gate, load_appliance_history
from buildings.forecasts.serving import Request
from buildings.forecasts.store import ApplianceModelStore
from buildings.metering.models import Meter
from buildings.portfolio.models import Appliance, Building, Resource
from forecasting.appliances.flexibility.conditions import Condition
from forecasting.appliances.forecaster import ApplianceForecaster
from forecasting.load.forecaster import LoadForecast
from forecasting.load.models import PERSISTENCE

logger = logging.getLogger(__name__)

DAY_AHEAD_MINUTES = 30
_FITS_KEPT = 4  # All of a replay's, for a whole kitchen, would take hundreds of MB.
_SHARE_OF_A_JOB = 1 / 3  # Of its time limit. After that persistence serves, so that no gate is missed.
_may_fit = ContextVar("may_fit", default=True)


@contextmanager
def appliances_by_persistence() -> Iterator[None]:
    """For plans that someone is waiting for. The workers' next plans fit the models."""
    token = _may_fit.set(False)
    try:
        yield
    finally:
        _may_fit.reset(token)


@dataclass(frozen=True)
class Offered:
    """The flexible appliances, as they stood at one origin."""

    forecasts: dict[int, LoadForecast] = field(default_factory=dict)  # By the appliance's id.
    left_out: dict[str, str] = field(default_factory=dict)  # By name, the reason in a word or two.


class ApplianceForecasts:
    """The requests must be in order of origin. Only the fits are saved: each appliance's own job keeps its runs."""

    def __init__(self, building: Building, requests: Sequence[Request], minutes: int) -> None:
        self.offered = {request: Offered() for request in requests}
        self._stores: list[ApplianceModelStore] = []
        if not building.resources.filter(kind=Resource.Kind.APPLIANCES, retired_at=None).exists():
            return
        self._minutes, self._span = min(minutes, DAY_AHEAD_MINUTES), (requests[0].origin, requests[-1].origin)
        self._examiner = Examiner(building, *self._span)
        self._deadline = time.monotonic() + _SHARE_OF_A_JOB * settings.JOB_TIME_LIMIT_SECONDS
        for appliance in building.appliances.flexible().select_related("meter__building"):
            if not hasattr(appliance, "meter"):
                self._leave_out(appliance, Condition.NO_READINGS)
                continue
            try:
                self._add(appliance, appliance.meter)
            except Exception:  # One bad appliance never stops the others, or the building's plan.
                logger.exception("%s of %s could not be forecast", appliance, building.site)
                self._leave_out(appliance, "forecast failed")

    def save(self, now: datetime) -> None:
        for store in self._stores:
            store.save(now)

    def _add(self, appliance: Appliance, meter: Meter) -> None:
        history, store = load_appliance_history(meter, *self._span), ApplianceModelStore(meter, _FITS_KEPT)
        forecaster_of = partial(
            ApplianceForecaster, minutes=self._minutes, model=appliance.forecast_model, store=store
        )
        usual = forecaster_of(history)
        for request, offered in self.offered.items():
            known = known_at_gate(history, meter, request.origin) if request.is_from_gate else history
            condition = self._examiner.finding(appliance, known.load_kw, request.origin).condition
            if condition.is_doubt:
                offered.left_out[appliance.name] = condition.value
                continue
            model = None if _may_fit.get() and time.monotonic() <= self._deadline else PERSISTENCE
            forecaster = usual if known is history else forecaster_of(known)
            offered.forecasts[appliance.pk] = forecaster.forecast(
                request.origin, request.end, start=request.start, model=model
            )
        self._stores.append(store)

    def _leave_out(self, appliance: Appliance, reason: str) -> None:
        for offered in self.offered.values():
            offered.forecasts.pop(appliance.pk, None)
            offered.left_out[appliance.name] = str(reason)
