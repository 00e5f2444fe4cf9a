"""Making a building's forecasts, and keeping them."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Max

from buildings.forecasts.appliances import ApplianceForecasts, Offered
from buildings.forecasts.fallback import alert_on_fallback, track_fallback
from buildings.forecasts.history import load_histories
from buildings.forecasts.models import ForecastRun, Trust
from buildings.forecasts.serving import MeterForecasts, Request
from buildings.forecasts.trust import alert_on_drift, update_trust
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from forecasting.load.forecaster import LoadForecast
from forecasting.series.grid import local_day, local_midnight

__all__ = ["BuildingForecasts", "Forecasts", "Request"]


@dataclass(frozen=True)
class Forecasts:
    loads: dict[str, LoadForecast]  # By the kind of meter.
    appliances: Offered

    @property
    def origin(self) -> datetime:
        return self.loads[Meter.Kind.TOTAL].origin


class BuildingForecasts:
    """Forecasts of total load, flexible load and appliances. Making them writes nothing, and `save` fits nothing."""

    def __init__(self, building: Building, requests: list[Request], minutes: int, now: datetime) -> None:
        self._building = building
        self._requests = sorted(
            dict.fromkeys(requests), key=lambda request: (request.origin, not request.at_gate)
        )
        histories = load_histories(building, self._requests[0].origin, self._requests[-1].origin)
        self._meters = [
            MeterForecasts(meter, history, self._requests, minutes, now)
            for meter, history in histories.items()
        ]
        self._appliances = ApplianceForecasts(building, self._requests, minutes)
        self._made = {
            request: Forecasts(
                {made.meter.kind: made.served[request].forecast for made in self._meters},
                self._appliances.offered[request],
            )
            for request in self._requests
        }

    def __getitem__(self, request: Request) -> Forecasts:
        return self._made[request]

    def save(self, now: datetime) -> None:
        since, until = self._requests[0].origin, self._requests[-1].origin
        for made in self._meters:
            made.store.save(now)
            _track_fallbacks(made)
            for served in made.served.values():
                save_run(served.run, now)
            drop_superseded(made.meter, self._building.timezone)
            made.scorecard.save()
        self._appliances.save(now)
        _forget_replaced_meters(self._building, [made.meter for made in self._meters], until)
        alert_on_fallback(self._building, since=since, now=now)
        if not self._is_overtaken():
            errors = {made.meter: made.scorecard.errors_at(until) for made in self._meters}
            for made in self._meters:
                update_trust(made.meter, made.scorecard, made.served[self._present], errors[made.meter], now)
            alert_on_drift(self._building, errors, since=since, now=now)

    @property
    def _present(self) -> Request:
        """Return the request that has the choices of now. A gate within the hour may have a later origin."""
        return max(self._requests, key=lambda request: (not request.at_gate, request.origin))

    def _is_overtaken(self) -> bool:
        """A slow job must not put its view of the past over a later one's."""
        return Trust.objects.filter(
            meter__building=self._building, meter__appliance=None, judged_at__gt=self._present.origin
        ).exists()


def _track_fallbacks(made: MeterForecasts) -> None:
    """Record what served, from the requests that are newer than any stored."""
    newest = dict(made.meter.forecasts.values_list("at_gate").annotate(Max("origin")))
    at = max(newest.values(), default=None)
    for request in sorted(made.served, key=lambda request: not request.at_gate):
        is_past = at is not None and request.origin < (
            at if request.at_gate else newest.get(False, request.origin)
        )
        if not is_past:
            at = max(at or request.origin, request.origin)
            track_fallback(made.meter, made.served[request].forecast.fallback, at)


def _forget_replaced_meters(building: Building, meters: list[Meter], at: datetime) -> None:
    """An estimate is no longer forecast once a real meter takes its place."""
    for meter in building.meters.filter(appliance=None, trust__isnull=False):
        if meter not in meters:
            track_fallback(meter, None, at)
            Trust.objects.filter(meter=meter).delete()


def save_run(run: ForecastRun, now: datetime) -> None:
    run.made_at = now
    same = run.meter.forecasts.filter(
        origin=run.origin, at_gate=run.at_gate, start=run.start, hour_ahead=run.hour_ahead
    )
    run.pk = same.values_list("pk", flat=True).first()
    # A gate's run is the evidence for a frozen schedule, so it is never rewritten.
    if run.pk is None or not run.at_gate:
        run.save()


def drop_superseded(meter: Meter, timezone: str) -> None:
    """Of a day's hourly runs, keep the first and the latest."""
    runs = meter.forecasts.filter(at_gate=False, hour_ahead=False).order_by("origin")
    if latest := runs.values_list("origin", flat=True).last():
        today = runs.filter(origin__gte=local_midnight(local_day(latest, timezone), timezone))
        ForecastRun.objects.filter(pk__in=list(today.values_list("pk", flat=True))[1:-1]).delete()
        runs.filter(origin__lt=latest).exclude(drivers=[]).update(drivers=[], drivers_kw=[])
