"""Choose the window, the training length and the hyper-parameters, on days later than those learnt from."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice, product

import numpy as np

from forecasting.appliances.examples import Examples
from forecasting.appliances.horizons import Budget, Parameters, Recipe
from forecasting.appliances.learners import Learner, Space
from forecasting.appliances.timeline import SLOT_MINUTES
from forecasting.series.grid import Ints

VALIDATION_SHARE = 0.25
SHORTER_SHARES = (0.75, 0.5, 0.25)  # With the whole, the expanding window's four lengths.
MIN_ROWS = 48
MIN_DAYS = 14  # A quarter of fewer days is too little to choose on.
TRIAL_EFFORT = 0.25
TRIAL_ROWS = 600
MARGIN = 0.05  # Of the squared error. A smaller gain on one stretch of days is mostly luck.


def split(examples: Examples, window_hours: int) -> tuple[Ints, Ints]:
    """Return the rows to learn from and to validate on. No load is a target of one and an input of the other."""
    validation = examples.latest(np.arange(len(examples.anchors)), VALIDATION_SHARE)
    buffer_start = examples.anchors[validation[0]] - window_hours * 60 // SLOT_MINUTES
    return np.flatnonzero(examples.anchors + examples.windows.horizon.slots <= buffer_start), validation


def select(examples: Examples, learner: Learner, budget: Budget, with_optuna: bool) -> Recipe:
    """Settle one thing at a time, as the thesis does."""
    windows_hours = examples.windows.horizon.windows_hours
    best = Recipe(windows_hours[0], parameters={name: values[0] for name, values in learner.SPACE.items()})
    errors: dict[str, float] = {}

    def error_of(recipe: Recipe) -> float:
        if repr(recipe) not in errors:
            errors[repr(recipe)] = _validation_error(examples, learner, recipe, budget.effort * TRIAL_EFFORT)
        return errors[repr(recipe)]

    def improved(rivals: list[Recipe]) -> Recipe:
        rival = min(rivals, key=error_of, default=best)
        return rival if rival != best and error_of(rival) < (1 - MARGIN) * error_of(best) else best

    if examples.days() < MIN_DAYS:
        return best
    best = improved([replace(best, window_hours=hours) for hours in windows_hours[1:]])
    best = improved([replace(best, training_share=share) for share in SHORTER_SHARES])
    search = _optuna_trials if with_optuna else _grid_trials
    tried = search(learner.SPACE, budget.trials, lambda values: error_of(replace(best, parameters=values)))
    return improved([replace(best, parameters=values) for values in tried])


def _validation_error(examples: Examples, learner: Learner, recipe: Recipe, effort: float) -> float:
    training, validation = split(examples, recipe.window_hours)
    thinning = max(math.ceil(len(training) / TRIAL_ROWS), 1)
    training = examples.latest(training, recipe.training_share)[::thinning]
    if len(training) < MIN_ROWS:
        return math.inf
    inputs, targets = examples.inputs(recipe.window_hours), examples.surprises_kw / examples.scale_kw
    predict = learner.load(learner.fit(inputs[training], targets[training], recipe.parameters, effort, 0))
    leads, roots = examples.windows.horizon.scored_leads, np.sqrt(examples.weights[validation, None])
    predicted, actual = roots * predict(inputs[validation])[:, :leads], roots * targets[validation, :leads]
    # The blend will shrink a noisy learner, so it is judged as shrunk.
    trust = np.clip((predicted * actual).sum() / max((predicted**2).sum(), 1e-12), 0, 1)
    return float(((trust * predicted - actual) ** 2).mean())


def _grid_trials(space: Space, trials: int, error_of: Callable[[Parameters], float]) -> list[Parameters]:
    return [dict(zip(space, values, strict=True)) for values in islice(product(*space.values()), trials)]


def _optuna_trials(space: Space, trials: int, error_of: Callable[[Parameters], float]) -> list[Parameters]:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(n_startup_trials=3, seed=0))
    study.enqueue_trial({name: values[0] for name, values in space.items()})
    study.optimize(
        lambda trial: error_of({name: trial.suggest_categorical(name, space[name]) for name in space}), trials
    )
    return [trial.params for trial in study.trials]
