"""DR-Advisor's baselines (Behl et al., 2016): load from calendar, schedules and weather, by five kinds of tree."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.inputs import rows_of, schedule_inputs, time_inputs, weather_inputs
from forecasting.baselines.learnt.m5 import M5
from forecasting.baselines.learnt.pruning import best_alpha
from forecasting.baselines.learnt.settings import Settings, setting
from forecasting.baselines.result import Baseline
from forecasting.series.grid import Floats, Ints

Details = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Training:
    names: list[str]
    inputs: Floats  # NaN where one is missing.
    kw: Floats
    days: Ints

    def by_name(self, values: Floats) -> dict[str, float]:
        return dict(zip(self.names, values.tolist(), strict=True))


@dataclass(frozen=True, kw_only=True)
class TreeSettings(Settings):
    history_days: int = setting(365, 7, 1100)
    min_days: int = setting(7, 3, 365)
    max_rows: int = setting(9000, 2000, 200_000)
    seed: int = setting(0, 0, 2**31 - 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_order("min_days", "history_days")

    def training_cells(self, history: History) -> Ints:
        """Of too many, keep the latest half of `max_rows` and draw the other half from the rest."""
        cells, latest = history.recent_cells(self.history_days, self.min_days), self.max_rows // 2
        if len(cells) <= self.max_rows:
            return cells
        drawn = np.random.default_rng(self.seed).choice(
            cells[:-latest], self.max_rows - latest, replace=False
        )
        return np.append(np.sort(drawn), cells[-latest:])


@dataclass(frozen=True, kw_only=True)
class TreeMethod(TreeSettings, ABC):
    def __call__(self, case: Case) -> Baseline:
        history = History.of(case)
        cells = self.training_cells(history)
        weather, warnings = weather_inputs(history, cells)
        tables = time_inputs(history) | schedule_inputs(history) | weather
        training = Training(
            list(tables), rows_of(tables, cells), at(history.kw, cells), cells // history.blocks
        )
        predicted_kw, chosen = self.predict(training, rows_of(tables, history.event_cells))
        details = {"inputs": training.names, "rows": len(cells), **chosen}
        return history.baseline(
            predicted_kw, cells, history.skipped_of_last(self.history_days), details, warnings
        )

    @abstractmethod
    def predict(self, training: Training, inputs: Floats) -> tuple[Floats, Details]:
        """Fit, and return the load [kW] for these rows and what the fit chose."""


@dataclass(frozen=True, kw_only=True)
class Tree(TreeMethod):
    min_leaf_rows: int = setting(5, 1, 500)

    def predict(self, training: Training, inputs: Floats) -> tuple[Floats, Details]:
        from sklearn.tree import DecisionTreeRegressor  # Slow to import.

        tree = DecisionTreeRegressor(min_samples_leaf=self.min_leaf_rows, random_state=self.seed)
        details = self.tune(tree, training)
        tree.fit(training.inputs, training.kw)
        details |= {
            "leaves": int(tree.get_n_leaves()),
            "importance": training.by_name(tree.feature_importances_),
        }
        return tree.predict(inputs), details

    def tune(self, tree: Any, training: Training) -> Details:
        return {}


@dataclass(frozen=True, kw_only=True)
class PrunedTree(Tree):
    folds: int = setting(5, 2, 20)

    def tune(self, tree: Any, training: Training) -> Details:
        # Whole days are held out: a row is too like its neighbours to test on.
        folds = np.unique(training.days, return_inverse=True)[1] % self.folds
        alpha, error_kw = best_alpha(tree, training.inputs, training.kw, folds)
        tree.set_params(ccp_alpha=alpha)
        return {"pruning_alpha": alpha, "held_out_rmse_kw": error_kw}


@dataclass(frozen=True, kw_only=True)
class Forest(TreeMethod):
    trees: int = setting(40, 1, 1000)
    min_leaf_rows: int = setting(2, 1, 500)
    input_share: float = setting(0.6, 0.05, 1)  # Tried at each split.

    def predict(self, training: Training, inputs: Floats) -> tuple[Floats, Details]:
        from sklearn.ensemble import RandomForestRegressor  # Slow to import.

        forest = RandomForestRegressor(
            self.trees,
            min_samples_leaf=self.min_leaf_rows,
            max_features=float(self.input_share),
            random_state=self.seed,
        ).fit(training.inputs, training.kw)
        return forest.predict(inputs), {"importance": training.by_name(forest.feature_importances_)}


@dataclass(frozen=True, kw_only=True)
class Boosted(TreeMethod):
    trees: int = setting(150, 1, 2000)
    learning_rate: float = setting(0.1, 0.001, 1)
    leaves: int = setting(31, 2, 255)
    min_leaf_rows: int = setting(10, 1, 500)

    def predict(self, training: Training, inputs: Floats) -> tuple[Floats, Details]:
        from sklearn.ensemble import HistGradientBoostingRegressor  # Slow to import.

        model = HistGradientBoostingRegressor(
            max_iter=self.trees,
            learning_rate=self.learning_rate,
            max_leaf_nodes=self.leaves,
            min_samples_leaf=self.min_leaf_rows,
            early_stopping=False,
            random_state=self.seed,
        ).fit(training.inputs, training.kw)
        return model.predict(inputs), {}


@dataclass(frozen=True, kw_only=True)
class ModelTree(TreeMethod):
    min_leaf_rows: int = setting(10, 2, 500)
    smoothing: float = setting(15, 0, 1000)

    def predict(self, training: Training, inputs: Floats) -> tuple[Floats, Details]:
        model = M5.fit(training.inputs, training.kw, self.min_leaf_rows, self.smoothing)
        return model.predict(inputs), {
            "grown_leaves": model.grown_leaves,
            "leaves": len(list(model.root.leaves())),
        }
