"""Baselines that are fitted to a building's own history for each event."""

from forecasting.baselines.learnt.lagged_forest import LaggedForest
from forecasting.baselines.learnt.svr import Svr
from forecasting.baselines.learnt.temperature_regression import TemperatureRegression
from forecasting.baselines.learnt.trees import Boosted, Forest, ModelTree, PrunedTree, Tree
from forecasting.baselines.result import Method

METHODS: dict[str, Method] = {
    "temperature-regression": TemperatureRegression(),
    "svr": Svr(),
    "tree": Tree(),
    "pruned-tree": PrunedTree(),
    "forest": Forest(),
    "boosted": Boosted(),
    "model-tree": ModelTree(),
    "lagged-forest": LaggedForest(),
}
