"""Li et al. (2018): a random forest on time, weather and the most telling earlier loads."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.learnt import lags
from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.importance import out_of_bag_importance
from forecasting.baselines.learnt.inputs import rows_of, time_inputs, weather_inputs
from forecasting.baselines.learnt.settings import setting
from forecasting.baselines.learnt.trees import TreeSettings
from forecasting.baselines.result import Baseline
from forecasting.series.grid import Floats, Ints

INPUT_SHARE = 1 / 3  # Equation 10.


@dataclass(frozen=True, eq=False)
class LaggedInputs:
    names: list[str]  # The lags, then the tables.
    sources: Ints  # For each cell, the cells of its lags.
    tables: dict[str, Floats]
    importance_kw2: dict[str, float]  # Of every candidate.
    warnings: tuple[str, ...]

    def rows(self, load_kw: Floats, cells: Ints) -> Floats:
        return np.hstack([at(load_kw, self.sources[cells]), rows_of(self.tables, cells)])


@dataclass(frozen=True, kw_only=True)
class LaggedForest(TreeSettings):
    trees: int = setting(50, 1, 1000)
    ranking_trees: int = setting(20, 1, 1000)
    rows_per_tree: int = setting(2000, 100, 200_000)
    min_leaf_rows: int = setting(2, 1, 500)
    lags_kept: int = setting(8, 1, len(lags.NAMES))
    clear_before_hours: float = setting(0, 0, 12)  # Predicted, not read: for buildings that pre-cool.

    def __call__(self, case: Case) -> Baseline:
        history = History.of(case, self.clear_before_hours)
        cells = self.training_cells(history)
        inputs = self.choose_inputs(history, cells)
        forest = self.grow(self.trees, inputs.rows(history.kw, cells), at(history.kw, cells))
        details = {"inputs": inputs.names, "rows": len(cells), "importance_kw2": inputs.importance_kw2}
        kw, skipped = (
            roll_forward(history, inputs, forest.predict),
            history.skipped_of_last(self.history_days),
        )
        return history.baseline(kw, cells, skipped, details, inputs.warnings)

    def choose_inputs(self, history: History, cells: Ints) -> LaggedInputs:
        """Keep time, weather and the lags that a first forest ranks highest."""
        weather, warnings = weather_inputs(history, cells)
        tables, sources = time_inputs(history) | weather, lags.lag_cells(history)
        candidates = np.hstack([at(history.kw, sources[cells]), rows_of(tables, cells)])
        kw = at(history.kw, cells)
        ranking = self.grow(self.ranking_trees, candidates, kw)
        importance = out_of_bag_importance(ranking, candidates, kw, self.seed)
        kept = np.argsort(-importance[: len(lags.NAMES)], kind="stable")[: self.lags_kept]
        return LaggedInputs(
            [*(lags.NAMES[lag] for lag in kept), *tables],
            sources[:, kept],
            tables,
            dict(zip([*lags.NAMES, *tables], importance.tolist(), strict=True)),
            warnings,
        )

    def grow(self, trees: int, inputs: Floats, kw: Floats) -> Any:
        from sklearn.ensemble import RandomForestRegressor  # Slow to import.

        return RandomForestRegressor(
            trees,
            min_samples_leaf=self.min_leaf_rows,
            max_features=INPUT_SHARE,
            max_samples=min(self.rows_per_tree, len(kw)),
            random_state=self.seed,
        ).fit(inputs, kw)


def roll_forward(history: History, inputs: LaggedInputs, predict: Callable[[Floats], Floats]) -> Floats:
    """Predict an hour at a time, through any gap that the lags reach and then the event, feeding each back."""
    load_kw, event = history.kw.flatten(), history.event_cells
    load_kw[event] = np.nan  # The first block may hold readings from just before the start.
    for first in range(max(event[0] - lags.HOURS * history.per_hour, 0), event[-1] + 1, history.per_hour):
        hour = np.arange(first, min(first + history.per_hour, event[-1] + 1))
        if len(unknown := hour[np.isnan(load_kw[hour])]):
            load_kw[unknown] = predict(inputs.rows(load_kw, unknown))
    return load_kw[event]
