"""Replay one meter's history through the Forecaster, origin by origin."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from forecasting.load.fallback import FallbackReason
from forecasting.load.forecaster import Forecaster, LoadForecast
from forecasting.load.history import History
from forecasting.load.metrics import Accuracy, accuracy
from forecasting.load.models import DEFAULT_MODEL, PERSISTENCE
from forecasting.load.peers.model import PeerModels, no_peers
from forecasting.load.table import TableSettings
from forecasting.series.fences import TUKEY_K
from forecasting.series.grid import Floats, Grid, Ints, local_day, local_midnight, local_time, to_minute

Horizon = Literal["hour", "day", "week"]
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Plan:
    horizon: Horizon = "day"
    gate: time | None = None  # With "day": the origin is this local time on the day before.
    minutes: int = 60
    model: str = DEFAULT_MODEL
    weather_known: bool = False
    tukey_k: float = TUKEY_K

    @property
    def table_settings(self) -> TableSettings:
        return TableSettings.for_step(self.minutes, self.weather_known, self.tukey_k)


class AnyForecaster(Protocol):
    def forecast(
        self, origin: datetime, end: datetime, *, start: datetime | None = None, model: str | None = None
    ) -> LoadForecast: ...


class Request(NamedTuple):
    origin: datetime
    start: datetime
    end: datetime


@dataclass(frozen=True, eq=False)
class Rows:
    """Forecast intervals in order, each with the origin it was made at, in minutes since 1970 UTC."""

    start_minutes: Ints
    origin_minutes: Ints
    kw: Floats
    p10_kw: Floats
    p90_kw: Floats
    models: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class SiteBacktest:
    rows: Rows
    past_errors_kw: NDArray[np.float32]  # As in LoadForecast, with a column for each row.
    actual_kw: Floats
    persistence_kw: Floats
    fallbacks: Counter[FallbackReason]  # Origins, by reason.

    @property
    def accuracy(self) -> Accuracy:
        return accuracy(self.actual_kw, self.rows.kw, self.rows.p10_kw, self.rows.p90_kw, self.persistence_kw)


def last_quarter(start: datetime, end: datetime, timezone: str, minutes: int) -> tuple[date, date]:
    """Return the first and last whole local days in the last quarter of a period. There may be none."""
    grid = Grid.spanning(start, end, minutes)
    first = local_day(grid.start_of(grid.count * 3 // 4) - timedelta(minutes=1), timezone) + _DAY
    return first, local_day(grid.end, timezone) - _DAY


def requests(plan: Plan, first: date, last: date, timezone: str) -> Iterator[Request]:
    """Yield the forecasts that between them cover these local days, both included."""
    if plan.horizon == "hour":
        hours = Grid.of_days(first, last, timezone, 60)
        for hour in range(hours.count):
            yield Request(hours.start_of(hour), hours.start_of(hour), hours.start_of(hour + 1))
        return
    stride = 7 * _DAY if plan.horizon == "week" else _DAY
    day = first - first.weekday() * _DAY if plan.horizon == "week" else first
    while day <= last:
        origin = (
            local_midnight(day, timezone)
            if plan.gate is None
            else local_time(day - _DAY, plan.gate, timezone)
        )
        start, end = max(day, first), min(day + stride, last + _DAY)
        yield Request(origin, local_midnight(start, timezone), local_midnight(end, timezone))
        day += stride


def backtest(
    history: History, plan: Plan, first: date, last: date, peers: PeerModels = no_peers
) -> SiteBacktest:
    forecaster = Forecaster(
        history,
        minutes=plan.minutes,
        model=plan.model,
        peers=peers,
        weather_known=plan.weather_known,
        tukey_k=plan.tukey_k,
    )
    return replay(forecaster, history, plan, first, last)


def replay(forecaster: AnyForecaster, history: History, plan: Plan, first: date, last: date) -> SiteBacktest:
    forecasts, persistence_kw = [], []
    for origin, start, end in requests(plan, first, last, history.calendar.timezone):
        forecasts.append(forecaster.forecast(origin, end, start=start))
        persistence_kw.append(forecaster.forecast(origin, end, start=start, model=PERSISTENCE).kw)
    counts = [forecast.grid.count for forecast in forecasts]
    rows = Rows(
        np.concatenate([forecast.grid.start_minutes for forecast in forecasts]),
        np.repeat([to_minute(forecast.origin) for forecast in forecasts], counts),
        np.concatenate([forecast.kw for forecast in forecasts]),
        np.concatenate([forecast.p10_kw for forecast in forecasts]),
        np.concatenate([forecast.p90_kw for forecast in forecasts]),
        np.repeat([forecast.model for forecast in forecasts], counts),
    )
    return SiteBacktest(
        rows,
        np.concatenate([forecast.past_errors_kw for forecast in forecasts], axis=1, dtype=np.float32),
        _actual_kw(history, [forecast.grid for forecast in forecasts]),
        np.concatenate(persistence_kw),
        Counter(forecast.fallback.reason for forecast in forecasts if forecast.fallback),
    )


def _actual_kw(history: History, grids: list[Grid]) -> Floats:
    """Return the readings as they came. Grids that adjoin are read as one, which is much faster."""
    joined = [grids[0]]
    for grid in grids[1:]:
        if joined[-1].end == grid.start:
            joined[-1] = Grid(joined[-1].start, grid.minutes, joined[-1].count + grid.count)
        else:
            joined.append(grid)
    return np.concatenate([history.load_kw.mean_over(grid) for grid in joined])
