"""One meter's forecasts, each from the model that was chosen at its time."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from buildings.forecasts.history import known_at_gate
from buildings.forecasts.models import ForecastRun
from buildings.forecasts.peers import StoredPeers
from buildings.forecasts.policy import Choice, Policy
from buildings.forecasts.scores import Scorecard
from buildings.forecasts.store import DatabaseModelStore
from buildings.metering.models import Meter
from forecasting.load.fallback import FallbackReason
from forecasting.load.forecaster import Forecaster, LoadForecast
from forecasting.load.history import History
from forecasting.load.models import NO_MODEL, PERSISTENCE
from forecasting.series.grid import Floats

LIMITS = "limits"  # The driver that stands for what the model's own parts leave over, such as a floor at 0.
_EXPLAINED_REACH = timedelta(days=9)  # The week of drafts. No page shows the drivers of an outlook.


@dataclass(frozen=True)
class Request:
    origin: datetime
    start: datetime
    end: datetime
    at_gate: bool
    nominates: bool = False  # Its origin is a nomination's gate. It is not stored.

    @property
    def is_from_gate(self) -> bool:
        return self.at_gate or self.nominates


@dataclass(frozen=True)
class Served:
    forecast: LoadForecast
    choice: Choice
    run: ForecastRun  # Not yet stored.


class MeterForecasts:
    """The requests must be in order of origin: a gate's choice rests on the scores of those before it."""

    def __init__(
        self, meter: Meter, history: History, requests: list[Request], minutes: int, now: datetime
    ) -> None:
        self.meter, self.store = meter, DatabaseModelStore(meter)
        self.scorecard = Scorecard(meter, history, requests[0].origin, requests[-1].origin)
        self._history, self._minutes, self._now = history, minutes, now
        self._policy, self._peers = Policy(meter), StoredPeers(meter.kind, now)
        self._explain = all(request.end - request.origin <= _EXPLAINED_REACH for request in requests)
        self._forecasters: dict[str, Forecaster] = {}
        self._known = history  # What those forecasters learn from.
        self.served: dict[Request, Served] = {}
        for request in requests:
            self.served[request] = self._serve(request)

    def _serve(self, request: Request) -> Served:
        # A draft takes a new choice at once. A gate takes the one that it had, however late it is caught up.
        chosen_by = request.origin if request.at_gate else max(self._now, request.origin)
        known = (
            known_at_gate(self._history, self.meter, request.origin)
            if request.is_from_gate
            else self._history
        )
        if known is not self._known:
            self._known, self._forecasters = known, {}
        choice = self._policy.choice_at(
            chosen_by, self._scorecard_at(request.origin).errors_at(request.origin)
        )
        forecast = modelled = self._forecast(request, choice, choice.model)
        if choice.held_back and _gives_way(modelled, choice.held_back.reason):
            forecast = replace(self._forecast(request, choice, PERSISTENCE), fallback=choice.held_back)
        run = run_of(self.meter, forecast, at_gate=request.at_gate)
        if request.at_gate:
            run.persistence_kw = self._forecast(request, choice, PERSISTENCE).kw
            if forecast.fallback and not modelled.fallback:
                run.shadow_kw, run.shadow_version = modelled.kw, modelled.model_version
            self.scorecard.add(run)
        return Served(forecast, choice, run)

    def _scorecard_at(self, origin: datetime) -> Scorecard:
        """Readings that came too late for the gate must not choose its model either."""
        if self._known is self._history:
            return self.scorecard
        scorecard = Scorecard(self.meter, self._known, origin, origin)
        for served in self.served.values():
            if served.run.at_gate:
                scorecard.add(served.run)
        return scorecard

    def _forecast(self, request: Request, choice: Choice, model: str) -> LoadForecast:
        key = json.dumps(choice.settings, sort_keys=True)
        if key not in self._forecasters:
            self._forecasters[key] = Forecaster(
                self._known,
                minutes=self._minutes,
                store=self.store,
                peers=self._peers,
                model_settings=choice.settings,
                explain=self._explain,
            )
        return self._forecasters[key].forecast(request.origin, request.end, start=request.start, model=model)


def run_of(meter: Meter, forecast: LoadForecast, *, at_gate: bool) -> ForecastRun:
    drivers_kw = _whole_drivers_kw(forecast)
    return ForecastRun(
        meter=meter,
        origin=forecast.origin,
        at_gate=at_gate,
        start=forecast.grid.start,
        end=forecast.grid.end,
        minutes=forecast.grid.minutes,
        kw=forecast.kw,
        p10_kw=forecast.p10_kw,
        p90_kw=forecast.p90_kw,
        model=forecast.model,
        model_version=forecast.model_version,
        fences=forecast.fences,
        fallback_reason=forecast.fallback.reason.value if forecast.fallback else "",
        weather=forecast.weather.value,
        drivers=list(drivers_kw),
        drivers_kw=np.ravel(list(drivers_kw.values())),
    )


def _gives_way(modelled: LoadForecast, reason: FallbackReason) -> bool:
    """Trouble with the readings says more than a lost contest, and less than staff's word."""
    return modelled.fallback is None or (reason == FallbackReason.FORCED and modelled.model != NO_MODEL)


def _whole_drivers_kw(forecast: LoadForecast) -> dict[str, Floats]:
    if not forecast.drivers_kw:
        return {}
    rest_kw = forecast.kw - np.sum(list(forecast.drivers_kw.values()), axis=0)
    return forecast.drivers_kw | ({LIMITS: rest_kw} if (np.abs(rest_kw) > 1e-6).any() else {})
