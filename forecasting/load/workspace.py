"""Run the model that was asked for on one table, or else fall back and say why."""

import logging
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from forecasting.load import checks
from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.load.interface import Aids
from forecasting.load.models import MODELS, NO_MODEL, PERSISTENCE
from forecasting.load.outlook import Outlook, Outlooks
from forecasting.load.table import DayTable
from forecasting.series.grid import Grid

logger = logging.getLogger(__name__)


class Workspace:
    """One table with the models that have been run on it."""

    def __init__(self, table: DayTable, aids: Aids) -> None:
        self.table, self._aids = table, aids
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
            return NO_MODEL, Outlook.blank(grid.count), fallback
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
            self._outlooks[model] = Outlooks(self.table, MODELS[model](self.table, self._aids))
        return self._outlooks[model].at(end, grid)

    def _floored(self, outlook: Outlook, end: int) -> Outlook:
        """Keep a meter that has never exported from being forecast to."""
        if self.table.range_kw(end)[0] < 0:
            return outlook
        kw, p10_kw, p90_kw = np.maximum([outlook.kw, outlook.p10_kw, outlook.p90_kw], 0)
        return replace(outlook, kw=kw, p10_kw=p10_kw, p90_kw=p90_kw)
