"""Forecast one meter's load from any origin. Live jobs, replays and backtests all come through here."""

import logging
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from forecasting.load import checks
from forecasting.load.bands import ERROR_DAYS
from forecasting.load.cycles import LONGEST_CYCLE_DAYS, TRAINING_DAYS, Cycle, cycle_of
from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.load.history import History
from forecasting.load.models import DEFAULT_MODEL, MODELS, NO_MODEL, PERSISTENCE
from forecasting.load.outlook import Outlook, Outlooks
from forecasting.load.store import FitCache, ModelStore
from forecasting.load.table import DayTable
from forecasting.series.grid import Floats, Grid, floor_to_interval, local_day
from forecasting.series.intervals import IntervalSeries

logger = logging.getLogger(__name__)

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
        weather_known: bool = False,
    ) -> None:
        if minutes < 1:
            raise ValueError(f"A forecast's step must be at least 1 minute, not {minutes}.")
        self._history, self._minutes, self._model, self._weather_known = (
            history,
            minutes,
            model,
            weather_known,
        )
        self._slot_minutes = max(step for step in range(1, min(minutes, 60) + 1) if 60 % step == 0)
        self._fits = FitCache(store)
        self._cycles: dict[date, Cycle] = {}
        self._current: tuple[Cycle, _Workspace] | None = None

    def forecast(
        self, origin: datetime, end: datetime, *, start: datetime | None = None, model: str | None = None
    ) -> LoadForecast:
        """Forecast up to `end`, from the interval that holds the origin or a later `start`.

        Naming another `model` here is cheaper than making a second Forecaster to compare with.
        """
        if end - origin > MAX_HORIZON:
            raise ValueError(f"A forecast can reach {MAX_HORIZON.days} days at most.")
        first = floor_to_interval(
            max(start or origin, origin), self._minutes, self._history.calendar.timezone
        )
        grid = Grid.spanning(first, end, self._minutes)
        workspace = self._workspace_at(origin)
        slots = Grid.spanning(grid.start, grid.end, self._slot_minutes)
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
        )

    def _workspace_at(self, origin: datetime) -> "_Workspace":
        day = local_day(origin, self._history.calendar.timezone)
        if day not in self._cycles:
            self._cycles[day] = cycle_of(day, self._history)
        cycle = self._cycles[day]
        if self._current is None or self._current[0] != cycle:
            self._fits.forget()
            self._current = cycle, self._build(cycle, known_by=None)
        workspace = self._current[1]
        now = workspace.table.hour_holding(origin)
        if workspace.table.has_hindsight_at(now):
            return self._build(cycle, known_by=workspace.table.layout.grid.start_of(now))
        return workspace

    def _build(self, cycle: Cycle, known_by: datetime | None) -> "_Workspace":
        table = DayTable.build(self._history, cycle, known_by, self._slot_minutes, self._weather_known)
        return _Workspace(table, self._fits)


class _Workspace:
    """One table with the models that have been run on it."""

    def __init__(self, table: DayTable, fits: FitCache) -> None:
        self.table, self._fits = table, fits
        self._outlooks: dict[str, Outlooks] = {}

    @cached_property
    def fences(self) -> dict[str, Any]:
        return self.table.cleaned.fences.as_json()

    def version_of(self, model: str) -> str:
        return "" if model == NO_MODEL else self._outlooks[model].model.version

    def serve(self, model: str, origin: datetime, grid: Grid) -> tuple[str, Outlook, Fallback | None]:
        """Return who served, the forecast, and why it was not the model that was asked for."""
        now = self.table.hour_holding(origin)
        end = self.table.end_of_data(now)
        fallback = checks.check_anything_known(self.table, now)
        if fallback or end is None:
            blank = np.full((3 + ERROR_DAYS, grid.count), np.nan)
            return NO_MODEL, Outlook(blank[0], blank[1], blank[2], blank[3:]), fallback
        if model != PERSISTENCE:
            answer = checks.check_readings(self.table, now, end) or self._attempt(model, end, grid)
            if isinstance(answer, Outlook):
                return model, self._floored(answer, end), None
            fallback = answer
        return PERSISTENCE, self._floored(self._run(PERSISTENCE, end, grid), end), fallback

    def _attempt(self, model: str, end: int, grid: Grid) -> Outlook | Fallback:
        if model not in MODELS:
            return Fallback(FallbackReason.MODEL_MISSING, f"There is no model named {model!r}.")
        try:
            outlook = self._run(model, end, grid)
        except Exception as error:  # Whatever went wrong, the building still needs a forecast.
            logger.exception("The model %s failed.", model)
            return Fallback(
                FallbackReason.MODEL_FAILED, f"The model stopped with {type(error).__name__}: {error}"
            )
        return checks.check_output(outlook.kw, *self.table.range_kw(end)) or outlook

    def _run(self, model: str, end: int, grid: Grid) -> Outlook:
        if model not in self._outlooks:
            self._outlooks[model] = Outlooks(self.table, MODELS[model](self.table, self._fits))
        return self._outlooks[model].at(end, grid)

    def _floored(self, outlook: Outlook, end: int) -> Outlook:
        """Keep a meter that has never exported from being forecast to."""
        if self.table.range_kw(end)[0] < 0:
            return outlook
        kw, p10_kw, p90_kw = np.maximum([outlook.kw, outlook.p10_kw, outlook.p90_kw], 0)
        return Outlook(kw, p10_kw, p90_kw, outlook.past_errors_kw)


def _resampled(outlook: Outlook, slots: Grid, grid: Grid) -> Outlook:
    """Average slots into a step that does not divide an hour. The band errs on the wide side."""
    rows = np.vstack([outlook.kw, outlook.p10_kw, outlook.p90_kw, outlook.past_errors_kw])
    means = np.array([IntervalSeries.on_grid(slots, row).mean_over(grid) for row in rows])
    return Outlook(means[0], means[1], means[2], means[3:])
