"""XGBoost, with trees whose leaves hold all the targets' main shapes."""

import numpy as np
import xgboost

from forecasting.appliances.horizons import Parameters
from forecasting.appliances.learners import Predictor, Space
from forecasting.appliances.learners.shapes import main_shapes
from forecasting.appliances.packing import as_array, packed, unpacked
from forecasting.series.grid import Floats

SPACE: Space = {
    "max_depth": (5, 3, 7),
    "learning_rate": (0.1, 0.05, 0.2),
    "min_child_weight": (10, 3, 30),
    "colsample_bytree": (0.5, 0.3, 0.8),
}
ROUNDS = 40
SHAPES = 10
_FIXED = {
    "multi_strategy": "multi_output_tree",
    "max_bin": 32,
    "subsample": 0.8,
    "base_score": 0,
    "nthread": 1,
}


def fit(inputs: Floats, targets: Floats, parameters: Parameters, effort: float, seed: int) -> bytes:
    shapes = main_shapes(targets, SHAPES)
    # Fewer rounds take longer strides, so that a short trial stands for the full fit.
    rate = min(parameters["learning_rate"] / effort, 1)
    booster = xgboost.train(
        {**_FIXED, **parameters, "learning_rate": rate, "seed": seed},
        xgboost.DMatrix(inputs, targets @ shapes, nthread=1),
        max(round(ROUNDS * effort), 1),
    )
    return packed(shapes=shapes, booster=as_array(bytes(booster.save_raw("ubj"))))


def load(blob: bytes) -> Predictor:
    arrays = unpacked(blob)
    booster = xgboost.Booster({"nthread": 1}, model_file=bytearray(arrays["booster"]))
    return lambda inputs: np.asarray(booster.inplace_predict(inputs) @ arrays["shapes"].T)
