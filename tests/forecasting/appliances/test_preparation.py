from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from forecasting.appliances import selection
from forecasting.appliances.examples import Examples, usable_anchors
from forecasting.appliances.horizons import DAY, HOUR, Budget, Recipe
from forecasting.appliances.packing import as_array, packed, unpacked
from forecasting.appliances.profiles import Usual, fit_mix
from forecasting.appliances.timeline import Timeline
from forecasting.appliances.windows import Windows, trailing_median
from forecasting.load.cycles import Cycle
from forecasting.series.calendars import Calendar
from tests.forecasting.appliances.plugs import by_minute, fridge
from tests.forecasting.synthetic import ZONE


def examples_of(load_kw, horizon):
    timeline = Timeline.of(load_kw, Calendar(ZONE), Cycle(date(2024, 1, 22), 1, 21))
    windows = Windows(timeline, Usual(timeline, fit_mix(timeline)), horizon, [0.05, 0.05])
    return Examples.sampled(windows, usable_anchors(windows), 400)


def test_the_median_trails():
    assert trailing_median(np.array([1.0, 1, 9, 1, 5, 5, 5]), 3).tolist() == [1, 1, 1, 1, 5, 5, 5]


def test_short_loads_stay_in_the_targets():
    kettle = by_minute(21, [3] * 5 + [0] * 55)

    assert examples_of(kettle, HOUR).targets_kw.max(axis=1) == pytest.approx(3)


@pytest.mark.parametrize("horizon", [HOUR, DAY], ids=["hour", "day"])
def test_a_window_lies_between_training_and_validation(horizon):
    examples = examples_of(fridge(21), horizon)

    for hours in horizon.windows_hours:
        training, validation = (examples.anchors[rows] for rows in selection.split(examples, hours))
        assert validation.min() - (training.max() + horizon.slots) >= 12 * hours


def test_the_window_the_length_and_the_parameters_that_validate_best_are_chosen(monkeypatch):
    def error(examples, learner, recipe, effort):
        return (
            1 + (recipe.window_hours != 12) + abs(recipe.training_share - 0.5) + 1 / recipe.parameters["size"]
        )

    monkeypatch.setattr(selection, "_validation_error", error)
    learner = SimpleNamespace(SPACE={"size": (1, 2, 3)})

    chosen = selection.select(examples_of(fridge(21), HOUR), learner, Budget(trials=2), with_optuna=False)

    assert chosen == Recipe(12, 0.5, {"size": 2})


def test_packing_keeps_values_and_types():
    arrays = unpacked(packed(cuts=np.array([[1.5, np.inf]], np.float32), blob=as_array(b"\x00\xff")))

    assert (arrays["cuts"].tolist(), arrays["cuts"].dtype) == ([[1.5, np.inf]], np.float32)
    assert arrays["blob"].tobytes() == b"\x00\xff"
