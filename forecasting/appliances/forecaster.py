"""Forecast one appliance's load from any origin. Live jobs and backtests both come through here."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from forecasting.appliances.models import DEFAULT_MODEL
from forecasting.appliances.timeline import usable_load_kw
from forecasting.appliances.workspace import Workspace
from forecasting.load.cycles import LONGEST_CYCLE_DAYS, Cycle, cycle_of
from forecasting.load.forecaster import LoadForecast, check_step, forecast_grid
from forecasting.load.history import History, WeatherUse
from forecasting.load.store import ModelStore
from forecasting.series.grid import local_day

TRAINING_DAYS = 140
HISTORY_DAYS = TRAINING_DAYS + LONGEST_CYCLE_DAYS + 1  # Nothing older than this, at an origin, is used.
# Fits can be rarer than a building's, since the profiles and cycles that they build on are always fresh.
_CADENCES = ((LONGEST_CYCLE_DAYS, 28), (7, 7))


class ApplianceForecaster:
    """Each answer is the mean load to expect, and the one that a history cut at its origin would give.

    Asking for origins in order is fastest, since those of one training cycle share their work.
    `model_settings` may hold, under a model's name, the fields of a `Budget` for its search.
    """

    def __init__(
        self,
        history: History,
        *,
        minutes: int = 30,
        model: str = DEFAULT_MODEL,
        store: ModelStore | None = None,
        model_settings: Mapping[str, Any] | None = None,
    ) -> None:
        check_step(minutes)
        self._history = replace(history, load_kw=usable_load_kw(history))
        self._minutes, self._model = minutes, model
        self._store, self._settings = store, model_settings or {}
        self._cycles: dict[date, Cycle] = {}
        self._workspace: Workspace | None = None

    def forecast(
        self, origin: datetime, end: datetime, *, start: datetime | None = None, model: str | None = None
    ) -> LoadForecast:
        """Forecast up to `end`, from the interval that holds the origin or a later `start`."""
        grid = forecast_grid(origin, start, end, self._minutes, self._history.calendar.timezone)
        workspace = self._workspace_at(origin)
        served_by, outlook, fallback = workspace.serve(model or self._model, origin, grid)
        return LoadForecast(
            origin=origin,
            grid=grid,
            kw=outlook.kw,
            p10_kw=outlook.p10_kw,
            p90_kw=outlook.p90_kw,
            model=served_by,
            model_version=workspace.version_of(served_by),
            fallback=fallback,
            fences={},  # An appliance's spikes are its load.
            past_errors_kw=outlook.past_errors_kw,
            weather=WeatherUse.NONE,
            drivers_kw={},
        )

    def choices(self, origin: datetime) -> dict[str, dict[str, Any]]:
        """Return as plain data what validation chose, under "hour" and "day", fitting if need be.

        Each holds `window_hours`, `training_days`, `combination`, `inertia` (Roth-Erev's W, else None),
        `parameters` and `validation_rmse_kw` by combination. A horizon with too few readings is left out.
        """
        return self._workspace_at(origin).choices(self._model, origin)

    def _workspace_at(self, origin: datetime) -> Workspace:
        history = self._history
        day = local_day(origin, history.calendar.timezone)
        if day not in self._cycles:
            self._cycles[day] = cycle_of(day, history, TRAINING_DAYS, _CADENCES)
        if self._workspace is None or self._workspace.cycle != self._cycles[day]:
            self._workspace = Workspace(
                history.load_kw, history.calendar, self._cycles[day], self._store, self._settings
            )
        return self._workspace
