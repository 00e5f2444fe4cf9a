"""CatBoost, with symmetric trees whose leaves hold all the targets' main shapes."""

from tempfile import NamedTemporaryFile

import catboost
import numpy as np

from forecasting.appliances.horizons import Parameters
from forecasting.appliances.learners import Predictor, Space
from forecasting.appliances.learners.shapes import main_shapes
from forecasting.appliances.packing import as_array, packed, unpacked
from forecasting.series.grid import Floats

SPACE: Space = {"depth": (5, 4, 6), "learning_rate": (0.12, 0.06, 0.24), "l2_leaf_reg": (5, 1, 20)}
ROUNDS = 60
SHAPES = 10
_FIXED = {
    "loss_function": "MultiRMSE",
    "border_count": 31,
    "rsm": 0.4,
    "bootstrap_type": "No",
    "allow_const_label": True,
    "allow_writing_files": False,
    "logging_level": "Silent",
    "thread_count": 1,
}


def fit(inputs: Floats, targets: Floats, parameters: Parameters, effort: float, seed: int) -> bytes:
    shapes = main_shapes(targets, SHAPES)
    # Fewer rounds take longer strides, so that a short trial stands for the full fit.
    rate = min(parameters["learning_rate"] / effort, 1)
    rounds = max(round(ROUNDS * effort), 1)
    model = catboost.CatBoost(
        {**_FIXED, **parameters, "learning_rate": rate, "iterations": rounds, "random_seed": seed}
    )
    model.fit(catboost.Pool(inputs, targets @ shapes, thread_count=1))
    with NamedTemporaryFile() as file:  # It reads a model from bytes, but writes one only to a file.
        model.save_model(file.name)
        return packed(shapes=shapes, model=as_array(file.read()))


def load(blob: bytes) -> Predictor:
    arrays = unpacked(blob)
    model = catboost.CatBoost().load_model(blob=arrays["model"].tobytes())
    return lambda inputs: np.asarray(model.predict(inputs, thread_count=1) @ arrays["shapes"].T)
