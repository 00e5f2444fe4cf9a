"""Making a building's forecasts, and keeping them."""

from dataclasses import dataclass
from datetime import datetime

from buildings.forecasts.fallback import alert_on_fallback, track_fallback
from buildings.forecasts.history import load_histories
from buildings.forecasts.models import ForecastRun
from buildings.forecasts.peers import StoredPeers
from buildings.forecasts.store import DatabaseModelStore
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from forecasting.load.forecaster import Forecaster, LoadForecast
from forecasting.series.grid import local_day, local_midnight


@dataclass(frozen=True)
class Request:
    origin: datetime
    start: datetime
    end: datetime
    at_gate: bool


Forecasts = dict[str, LoadForecast]  # By the kind of meter.


class BuildingForecasts:
    """Forecasts of total and flexible load. Making them writes nothing, and `save` fits nothing."""

    def __init__(self, building: Building, requests: list[Request], minutes: int, now: datetime) -> None:
        self._building = building
        self._stores: dict[Meter, DatabaseModelStore] = {}
        self._made: dict[Request, Forecasts] = {
            request: {} for request in sorted(requests, key=lambda request: request.origin)
        }
        origins = [request.origin for request in self._made]
        for meter, history in load_histories(building, origins[0], origins[-1]).items():
            store = self._stores[meter] = DatabaseModelStore(meter)
            forecaster = Forecaster(history, minutes=minutes, store=store, peers=StoredPeers(meter.kind, now))
            for request, forecasts in self._made.items():
                forecasts[meter.kind] = forecaster.forecast(request.origin, request.end, start=request.start)

    def __getitem__(self, request: Request) -> Forecasts:
        return self._made[request]

    def save(self, now: datetime) -> None:
        for meter, store in self._stores.items():
            store.save(now)
            newest = meter.forecasts.order_by("origin").values_list("origin", flat=True).last()
            for request, forecasts in self._made.items():
                _save_run(meter, request, forecasts[meter.kind], now)
                if newest is None or request.origin >= newest:
                    track_fallback(meter, forecasts[meter.kind].fallback, request.origin)
            _drop_superseded(meter, self._building.timezone)
        alert_on_fallback(self._building, since=next(iter(self._made)).origin, now=now)


def _save_run(meter: Meter, request: Request, forecast: LoadForecast, now: datetime) -> None:
    fields = {
        "end": forecast.grid.end,
        "minutes": forecast.grid.minutes,
        "kw": forecast.kw,
        "p10_kw": forecast.p10_kw,
        "p90_kw": forecast.p90_kw,
        "model": forecast.model,
        "model_version": forecast.model_version,
        "fences": forecast.fences,
        "fallback_reason": forecast.fallback.reason.value if forecast.fallback else "",
        "weather": forecast.weather.value,
        "made_at": now,
    }
    # A gate's run is the evidence for a frozen schedule, so it is never rewritten.
    save = meter.forecasts.get_or_create if request.at_gate else meter.forecasts.update_or_create
    save(origin=request.origin, at_gate=request.at_gate, start=forecast.grid.start, defaults=fields)


def _drop_superseded(meter: Meter, timezone: str) -> None:
    """Of a day's hourly runs, keep the first and the latest."""
    runs = meter.forecasts.filter(at_gate=False).order_by("origin")
    if latest := runs.values_list("origin", flat=True).last():
        today = runs.filter(origin__gte=local_midnight(local_day(latest, timezone), timezone))
        ForecastRun.objects.filter(pk__in=list(today.values_list("pk", flat=True))[1:-1]).delete()
