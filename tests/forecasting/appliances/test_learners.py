import os

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from forecasting.appliances import models, selection
from forecasting.appliances.forecaster import ApplianceForecaster
from forecasting.appliances.learners import learner_named
from forecasting.load.fallback import FallbackReason
from tests.forecasting.appliances.plugs import fridge
from tests.forecasting.synthetic import at, history_of


def require(model):
    if why := models.why_unavailable(model):
        (pytest.fail if os.environ.get("REQUIRE_EXTRAS") else pytest.skip)(why)


@pytest.mark.parametrize("model", [models.FOREST, *models.EXTRAS])
def test_each_learns_and_repeats_itself(model):
    require(model)
    learner = learner_named(model)
    inputs = np.random.default_rng(0).normal(size=(1100, 14))
    targets = np.sign(inputs[:, [11, 13]]).repeat(6, axis=1)
    defaults = {name: values[0] for name, values in learner.SPACE.items()}

    first, second = (
        learner.load(learner.fit(inputs[:1000], targets[:1000], defaults, 0.5, 1))(inputs[1000:])
        for _ in range(2)
    )

    assert ((first - targets[1000:]) ** 2).mean() < 0.5  # Without learning it is 1.
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize("model", models.EXTRAS)
def test_an_extra_is_tuned_within_its_budget_and_forecasts(model, monkeypatch):
    require(model)
    import optuna

    studies, create = [], optuna.create_study
    monkeypatch.setattr(
        optuna, "create_study", lambda **options: studies.append(create(**options)) or studies[-1]
    )
    monkeypatch.setattr(selection, "MIN_DAYS", 0)
    load_kw, settings = fridge(4), {model: {"trials": 2, "effort": 0.2}}
    forecaster = ApplianceForecaster(history_of(load_kw), minutes=5, model=model, model_settings=settings)

    hours = [forecaster.forecast(at(3, hour), at(3, hour + 1)) for hour in range(6)]

    errors_kw = np.array([hour.kw - load_kw.mean_over(hour.grid) for hour in hours])
    assert {(hour.model, hour.fallback) for hour in hours} == {(model, None)}
    assert np.sqrt((errors_kw**2).mean()) < 0.025  # Its mean load would miss by 0.046.
    assert [len(study.trials) for study in studies] == [2]


def test_an_absent_extra_is_named_with_its_cure(monkeypatch, tmp_path):
    monkeypatch.setattr(models, "find_spec", lambda package: None)

    result = ApplianceForecaster(history_of(fridge(4)), model="lstm").forecast(at(4), at(5))

    assert (result.model, result.fallback.reason) == ("persistence", FallbackReason.MODEL_MISSING)
    with pytest.raises(
        CommandError, match=r"lstm needs torch and optuna\. Install with \./run install extras"
    ):
        call_command("backtest", tmp_path, "--column", "w", "--model", "lstm", "--out", tmp_path / "out.csv")
