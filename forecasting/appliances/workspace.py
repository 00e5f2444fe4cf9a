"""Run the model that was asked for over one training cycle, or else fall back and say why."""

import logging
from collections.abc import Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from forecasting.appliances import checks
from forecasting.appliances.bands import band_kw
from forecasting.appliances.model import ApplianceModel
from forecasting.appliances.models import why_unavailable
from forecasting.appliances.persistence import Persistence
from forecasting.appliances.timeline import SLOT_MINUTES, Timeline
from forecasting.load.bands import ERROR_DAYS
from forecasting.load.checks import check_output
from forecasting.load.cycles import Cycle
from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.load.models import NO_MODEL, PERSISTENCE
from forecasting.load.outlook import Outlook
from forecasting.load.store import ModelStore
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Floats, Grid, from_minute, local_midnight, to_minute
from forecasting.series.intervals import IntervalSeries

logger = logging.getLogger(__name__)

_DAYS_BACK = np.arange(ERROR_DAYS, -1, -1)


class Workspace:
    def __init__(
        self,
        load_kw: IntervalSeries,
        calendar: Calendar,
        cycle: Cycle,
        store: ModelStore | None,
        settings: Mapping[str, Any],
    ) -> None:
        self.cycle, self._calendar, self._store, self._settings = cycle, calendar, store, settings
        self._timeline = Timeline.of(load_kw, calendar, cycle)
        self._load_kw = load_kw.overlapping(self._timeline.layout.grid.start, self._timeline.layout.grid.end)
        self._end_minutes = self._load_kw.end_minutes
        self._fitted_at = local_midnight(cycle.first_day, calendar.timezone)
        self._models: dict[str, ApplianceModel] = {}

    def serve(self, model: str, origin: datetime, grid: Grid) -> tuple[str, Outlook, Fallback | None]:
        """Return who served, the forecast, and why it was not the model that was asked for."""
        end = self._end_of_data(origin)
        fallback = checks.check_anything_known(self._timeline, origin, end)
        if fallback or end is None:
            return NO_MODEL, Outlook.blank(grid.count), fallback
        if model != PERSISTENCE:
            answer = self._obstacle(model, origin, end) or self._attempt(model, origin, end, grid)
            if isinstance(answer, Outlook):
                return model, answer, None
            fallback = answer
        return PERSISTENCE, self._outlook(self._persistence, origin, end, grid), fallback

    def version_of(self, model: str) -> str:
        if model == NO_MODEL:
            return ""
        return Persistence.version if model == PERSISTENCE else self._models[model].version

    def choices(self, model: str, origin: datetime) -> dict[str, dict[str, Any]]:
        end = self._end_of_data(origin)
        if model == PERSISTENCE or end is None or self._obstacle(model, origin, end):
            return {}
        return self._model(model).choices()

    def _end_of_data(self, origin: datetime) -> datetime | None:
        """Return where the readings known at the origin stop, at the start of a slot."""
        count = int(np.searchsorted(self._end_minutes, to_minute(origin), "right"))
        if not count:
            return None
        slots = self._timeline.layout.grid
        end = slots.start_of(slots.position_of(from_minute(self._end_minutes[count - 1])))
        return end if end > max(self._load_kw.start, slots.start) else None

    def _obstacle(self, model: str, origin: datetime, end: datetime) -> Fallback | None:
        if model not in self._models and (why := why_unavailable(model)):
            return Fallback(FallbackReason.MODEL_MISSING, why)
        fitted_at = self._timeline.layout.grid.position_of(min(self._fitted_at, end))
        return checks.check_readings(self._timeline, origin, end, fitted_at)

    def _attempt(self, model: str, origin: datetime, end: datetime, grid: Grid) -> Outlook | Fallback:
        try:
            outlook = self._outlook(self._model(model), origin, end, grid)
        except Exception as error:  # Whatever went wrong, the appliance still needs a forecast.
            logger.exception("The model %s failed.", model)
            return Fallback(
                FallbackReason.MODEL_FAILED, f"The model stopped with {type(error).__name__}: {error}"
            )
        peak_kw = self._peaks_kw[self._timeline.layout.grid.position_of(end) * SLOT_MINUTES - 1]
        return check_output(outlook.kw, 0, peak_kw) or outlook

    def _model(self, name: str) -> ApplianceModel:
        if name not in self._models:
            past = Timeline.of(self._load_kw.ended_by(self._fitted_at), self._calendar, self.cycle)
            self._models[name] = ApplianceModel(name, self._timeline, past, self._store, self._settings)
        return self._models[name]

    def _outlook(
        self, model: ApplianceModel | Persistence, origin: datetime, end: datetime, grid: Grid
    ) -> Outlook:
        """Make the same forecast on each of the days before too: their errors set the band."""
        if not grid.count:
            return Outlook.blank(0)
        timeline, slots = self._timeline, self._timeline.layout.grid
        anchor, first = slots.position_of(end), slots.position_of(grid.start)
        wanted = Grid.spanning(slots.start_of(first), grid.end, SLOT_MINUTES)
        anchors = timeline.days_earlier(anchor, _DAYS_BACK)
        positions = np.maximum(anchors[:, None] + first - anchor + np.arange(wanted.count), 0)
        kw = model.predict(anchors + slots.position_of(origin) - anchor, anchors, positions)
        actual_kw = np.where(positions < anchor, timeline.kw[positions], np.nan)
        # An interval of several slots may have begun before the readings stop.
        kw = np.where((positions < anchors[:, None]) & ~np.isnan(actual_kw), actual_kw, np.maximum(kw, 0))
        kw, actual_kw = _means_over(kw, wanted, grid), _means_over(actual_kw, wanted, grid)
        errors_kw = (actual_kw - kw)[:-1]
        return Outlook(kw[-1], *band_kw(kw[-1], kw[:-1], errors_kw), errors_kw, {})

    @cached_property
    def _persistence(self) -> Persistence:
        return Persistence(self._timeline)

    @cached_property
    def _peaks_kw(self) -> Floats:
        return np.fmax.accumulate(self._timeline.minute_kw)


def _means_over(kw: Floats, slots: Grid, grid: Grid) -> Floats:
    """Bring rows of slots to another step. An interval that lacks a slot is NaN."""
    if slots == grid:
        return kw
    skipped = to_minute(grid.start) - to_minute(slots.start)
    piece = int(np.gcd.reduce([SLOT_MINUTES, grid.minutes, skipped]))
    pieces = np.arange(skipped, skipped + grid.count * grid.minutes, piece) // SLOT_MINUTES
    return kw[:, pieces.reshape(grid.count, -1)].mean(axis=2)
