"""Fit one horizon: choose a recipe, train the committee, weigh its blend, and choose how to combine."""

from dataclasses import replace

import numpy as np

from forecasting.appliances.combining import COMBINATIONS, Combination, Way
from forecasting.appliances.committee import Committee
from forecasting.appliances.examples import Examples, usable_anchors
from forecasting.appliances.horizons import DAY, Budget, Horizon
from forecasting.appliances.learners import learner_named
from forecasting.appliances.models import EXTRAS
from forecasting.appliances.profiles import Usual
from forecasting.appliances.selection import MIN_ROWS, select
from forecasting.appliances.switching import thresholds_kw
from forecasting.appliances.timeline import SLOTS_PER_DAY, Timeline
from forecasting.appliances.weights import shrunk_weights
from forecasting.appliances.windows import GUESSES, Windows
from forecasting.series.grid import Floats, Ints

MEMBERS = 3
PRIOR_WINDOWS = 4
COMBINING_STEPS = 864  # The latest, on which the ways of combining are tried.
COMBINING_TRIALS = 150
COMBINING_MARGIN = 0.02
_NO_SURPRISE_KW = 1e-9


def fit(model: str, past: Timeline, usual: Usual, horizon: Horizon, budget: Budget) -> Committee | None:
    """Return None where there is nothing to learn: too few windows, or a load that is always the usual."""
    thresholds = list(thresholds_kw(past.minute_kw))
    windows = Windows(past, usual, horizon, thresholds)
    anchors = usable_anchors(windows)
    if len(anchors) < max(MIN_ROWS, horizon.min_days * SLOTS_PER_DAY / horizon.stride):
        return None
    examples = Examples.sampled(windows, anchors, horizon.most_rows)
    if examples.scale_kw < _NO_SURPRISE_KW:
        return None
    learner = learner_named(model)
    recipe = select(examples, learner, budget, with_optuna=model in EXTRAS)
    rows = examples.latest(np.arange(len(examples.anchors)), recipe.training_share)
    edges, lessons = _folds(examples.anchors[rows], horizon.slots)
    if min(map(len, lessons)) < MIN_ROWS // 2:
        return None
    inputs, targets = (
        examples.inputs(recipe.window_hours)[rows],
        examples.surprises_kw[rows] / examples.scale_kw,
    )
    committee = Committee(
        model=model,
        recipe=recipe,
        training_days=round(float(edges[-1] - edges[0]) / SLOTS_PER_DAY, 1),
        thresholds_kw=thresholds,
        scale_kw=examples.scale_kw,
        members=[
            learner.fit(inputs[lesson], targets[lesson], recipe.parameters, budget.effort, seed)
            for seed, lesson in enumerate(lessons)
        ],
        edges=edges,
        weights=np.zeros(0),
        combination=Combination(),
        validation_rmse_kw={},
    )
    offers_kw = committee.offers_kw(examples.anchors[rows], inputs, examples.guesses_kw[rows])
    errors_kw, busy = offers_kw - examples.targets_kw[rows, :, None], examples.busy[rows]
    weights = [
        _blend_weights(errors_kw[busy == state], examples.days(rows[busy == state]), horizon, state)
        for state in (False, True)
    ]
    return _with_best_combination(replace(committee, weights=np.array(weights)), windows, anchors)


def _folds(anchors: Ints, span: int) -> tuple[Ints, list[Ints]]:
    """Return the edges of the stretches, and for each the rows that share no target with it."""
    edges = np.append(anchors[len(anchors) * np.arange(MEMBERS) // MEMBERS], anchors[-1] + 1)
    apart = (anchors + span <= edges[:-1, None]) | (anchors >= edges[1:, None] + span - 1)
    return edges, [np.flatnonzero(row) for row in apart]


def _blend_weights(errors_kw: Floats, days: int, horizon: Horizon, busy: bool) -> Floats:
    """Until errors say otherwise, the learner has most say while the appliance runs, an hour ahead."""
    trust = 0.1 if horizon == DAY else 0.7 if busy else 0.2
    prior = np.array([trust, 1 - trust, *np.zeros(len(GUESSES) - 1)])
    # Windows that overlap are not fresh evidence.
    pull = PRIOR_WINDOWS / max(min(len(errors_kw), days * SLOTS_PER_DAY / horizon.slots), 1)
    by_group = []
    for group in range(len(horizon.lead_groups)):
        errors = errors_kw[:, horizon.groups == group].reshape(-1, len(prior))
        errors = errors[~np.isnan(errors).any(axis=1)]
        by_group.append(shrunk_weights(errors, np.ones(len(errors)), prior, pull))
    return np.array(by_group)[horizon.groups]


def _with_best_combination(committee: Committee, windows: Windows, anchors: Ints) -> Committee:
    horizon = windows.horizon
    anchors = anchors[-COMBINING_STEPS:]
    table_kw = np.full((len(windows.step_kw), horizon.leads), np.nan)
    table_kw[anchors // horizon.stride] = committee.table_kw(windows, anchors)
    tried = np.random.default_rng(0).permutation(anchors)[:COMBINING_TRIALS]
    targets_kw = windows.targets_kw(tried)
    rmse_kw = {}
    for combination in COMBINATIONS:
        errors_kw = combination.combine(table_kw, windows.step_kw, tried // horizon.stride) - targets_kw
        rmse_kw[combination] = float(np.sqrt(np.nanmean(errors_kw[:, : horizon.scored_leads] ** 2)))
    best = min(rmse_kw, key=rmse_kw.__getitem__)
    if rmse_kw[best] >= (1 - COMBINING_MARGIN) * rmse_kw[Combination()]:
        best = Combination()
    finalists = {
        way: min((each for each in COMBINATIONS if each.way == way), key=rmse_kw.__getitem__) for way in Way
    }
    return replace(
        committee,
        combination=Combination(best.way, finalists[Way.ROTH_EREV].inertia),
        validation_rmse_kw={way.value: rmse_kw[finalist] for way, finalist in finalists.items()},
    )
