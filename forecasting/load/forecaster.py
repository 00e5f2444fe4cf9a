"""Forecast one meter's load from any origin. Live jobs, replays and backtests all come through here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from forecasting.load.cycles import LONGEST_CYCLE_DAYS, TRAINING_DAYS, Cycle, cycle_of
from forecasting.load.fallback import Fallback
from forecasting.load.history import History, WeatherUse
from forecasting.load.interface import Aids
from forecasting.load.models import DEFAULT_MODEL
from forecasting.load.outlook import Outlook
from forecasting.load.peers.model import PeerModels, no_peers
from forecasting.load.store import FitCache, ModelStore
from forecasting.load.table import DayTable, TableSettings
from forecasting.load.workspace import Workspace
from forecasting.series.fences import TUKEY_K
from forecasting.series.grid import Floats, Grid, floor_to_interval, local_day
from forecasting.series.intervals import IntervalSeries

HISTORY_DAYS = TRAINING_DAYS + LONGEST_CYCLE_DAYS + 1  # Nothing older than this, at an origin, is used.
MAX_HORIZON = timedelta(days=62)


@dataclass(frozen=True, eq=False)
class LoadForecast:
    origin: datetime
    grid: Grid
    kw: Floats
    p10_kw: Floats
    p90_kw: Floats
    model: str
    model_version: str
    fallback: Fallback | None
    fences: dict[str, Any]
    # Actual less forecast at the same lead and time of day, on each of the ERROR_DAYS before an
    # interval's own day, oldest first; NaN where unknown at the origin. They add up across buildings.
    past_errors_kw: Floats = field(repr=False)
    weather: WeatherUse
    drivers_kw: dict[str, Floats]  # With `explain`, from a model that can tell: parts that add up to `kw`.


class Forecaster:
    """Each answer is the one that a history cut at its origin would give.

    Asking for origins in order is fastest, since those of one training cycle share their work.
    """

    def __init__(
        self,
        history: History,
        *,
        minutes: int = 60,
        model: str = DEFAULT_MODEL,
        store: ModelStore | None = None,
        peers: PeerModels = no_peers,
        model_settings: Mapping[str, Any] | None = None,
        weather_known: bool = False,
        tukey_k: float = TUKEY_K,
        explain: bool = False,
    ) -> None:
        check_step(minutes)
        self._history, self._minutes, self._model = history, minutes, model
        self._settings = TableSettings.for_step(minutes, weather_known, tukey_k)
        self._aids = Aids(FitCache(store), peers, model_settings or {}, explain)
        self._cycles: dict[date, Cycle] = {}
        self._whole: tuple[tuple[Cycle, TableSettings], Workspace] | None = None
        self._cut: tuple[datetime, Workspace] | None = None

    def forecast(
        self, origin: datetime, end: datetime, *, start: datetime | None = None, model: str | None = None
    ) -> LoadForecast:
        """Forecast up to `end`, from the interval that holds the origin or a later `start`.

        Naming another `model` here is cheaper than making a second Forecaster to compare with.
        """
        grid = forecast_grid(origin, start, end, self._minutes, self._history.calendar.timezone)
        workspace = self._workspace_at(origin)
        slots = Grid.spanning(grid.start, grid.end, self._settings.slot_minutes)
        served_by, outlook, fallback = workspace.serve(model or self._model, origin, slots)
        if slots != grid:
            outlook = _resampled(outlook, slots, grid)
        return LoadForecast(
            origin=origin,
            grid=grid,
            kw=outlook.kw,
            p10_kw=outlook.p10_kw,
            p90_kw=outlook.p90_kw,
            model=served_by,
            model_version=workspace.version_of(served_by),
            fallback=fallback,
            fences=workspace.fences,
            past_errors_kw=outlook.past_errors_kw,
            weather=workspace.table.weather_use(workspace.table.hour_holding(origin)),
            drivers_kw=outlook.drivers_kw,
        )

    def _workspace_at(self, origin: datetime) -> Workspace:
        """Return the whole cycle's table, unless its cleaning before this origin rests on what came after."""
        day = local_day(origin, self._history.calendar.timezone)
        if day not in self._cycles:
            self._cycles[day] = cycle_of(day, self._history)
        cycle, settings = self._cycles[day], self._settings
        if self._history.weather_forecast and self._history.weather_forecast.serves(origin):
            settings = replace(settings, weather_known=True)
        if self._whole is None or self._whole[0] != (cycle, settings):
            self._aids.fits.forget()
            self._whole, self._cut = ((cycle, settings), self._build(cycle, settings, known_by=None)), None
        table = self._whole[1].table
        now = table.hour_holding(origin)
        if not table.has_hindsight_at(now):
            return self._whole[1]
        known_by = table.layout.grid.start_of(now)
        if self._cut is None or self._cut[0] != known_by:
            self._cut = known_by, self._build(cycle, settings, known_by)
        return self._cut[1]

    def _build(self, cycle: Cycle, settings: TableSettings, known_by: datetime | None) -> Workspace:
        return Workspace(DayTable.build(self._history, cycle, settings, known_by), self._aids)


def check_step(minutes: int) -> None:
    if minutes < 1:
        raise ValueError(f"A forecast's step must be at least 1 minute, not {minutes}.")


def forecast_grid(
    origin: datetime, start: datetime | None, end: datetime, minutes: int, timezone: str
) -> Grid:
    if end - origin > MAX_HORIZON:
        raise ValueError(f"A forecast can reach {MAX_HORIZON.days} days at most.")
    return Grid.spanning(floor_to_interval(max(start or origin, origin), minutes, timezone), end, minutes)


def _resampled(outlook: Outlook, slots: Grid, grid: Grid) -> Outlook:
    """Average slots into a step that does not divide an hour. The band errs on the wide side."""
    means = np.array([IntervalSeries.on_grid(slots, row).mean_over(grid) for row in outlook.rows])
    return Outlook.from_rows(means, list(outlook.drivers_kw))
