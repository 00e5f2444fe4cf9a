"""The paper's algorithm 1: a random search for each feature set and training size."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecasting.load.tuned_trees.days import WEEK_DAYS, Days
from forecasting.load.tuned_trees.ranking import rank_weather
from forecasting.load.tuned_trees.recipe import Horizon, Loss, Recipe
from forecasting.load.tuned_trees.split import Split
from forecasting.load.tuned_trees.trees import forecast_kw
from forecasting.load.tuned_trees.window import Window
from forecasting.series.averages import row_means
from forecasting.series.grid import Floats, Ints

SEED = 2020
TRAINING_WEEKS = (2, 4, 6, 8)
LOSSES = tuple(Loss)
TREES, MAX_LEAVES, MIN_LEAF_ROWS = (15, 100), (4, 32), (2, 40)


@dataclass(frozen=True)
class Effort:
    draws: int  # Of hyper-parameters, for each feature set and training size.
    folds: tuple[int, ...]  # How many a candidate has been tried on by the end of each round.


THOROUGH = Effort(draws=2, folds=(1, 4, 12))
QUICK = Effort(draws=1, folds=(1, 3, 7))
SURVIVING_SHARE = 0.25


@dataclass(frozen=True)
class Choice:
    recipe: Recipe
    ranking: tuple[str, ...]
    candidates: int
    folds: int
    mae_kw: float  # The winner's, over those folds. NaN if none could be forecast.


def search(days: Days, horizon: Horizon, split: Split, effort: Effort) -> Choice:
    """Choose on the development days alone. Each round drops the worst, and tries the rest on more weeks."""
    random = np.random.default_rng(SEED)
    ranking = rank_weather(days, horizon, split.development)
    folds = split.development_folds
    history_days = len(days.with_load(int(folds[-1][0])))
    folds = _spread(folds, effort.folds[-1], random)
    candidates = list(dict.fromkeys(_candidates(ranking, history_days, effort.draws, random)))
    errors_kw: dict[Recipe, list[float]] = {recipe: [] for recipe in candidates}

    def mae_kw(recipe: Recipe) -> float:
        return float(row_means(np.array(errors_kw[recipe])))

    for count in effort.folds:
        for recipe in candidates:
            for fold in folds[len(errors_kw[recipe]) : count]:
                missed_kw = np.abs(days.kw[fold] - fold_forecast_kw(days, horizon, recipe, fold))
                errors_kw[recipe].append(float(row_means(missed_kw.ravel())))
        # The sort is stable, so of equals the one with fewer features and weeks wins.
        candidates.sort(key=lambda recipe: np.nan_to_num(mae_kw(recipe), nan=math.inf))
        candidates = candidates[: max(math.ceil(SURVIVING_SHARE * len(candidates)), 2)]
    return Choice(candidates[0], ranking, len(errors_kw), len(folds), mae_kw(candidates[0]))


def fold_forecast_kw(days: Days, horizon: Horizon, recipe: Recipe, fold: Ints) -> Floats:
    return forecast_kw(Window.at(days, horizon, recipe, int(fold[0]), fold), recipe)


def _spread(folds: list[Ints], count: int, random: np.random.Generator) -> list[Ints]:
    """Return folds from all seasons, shuffled so that an early round does not see just one."""
    positions = np.unique(np.linspace(0, len(folds) - 1, count).round().astype(int))
    return [folds[position] for position in random.permutation(positions)]


def _candidates(
    ranking: tuple[str, ...], history_days: int, draws: int, random: np.random.Generator
) -> Iterator[Recipe]:
    def drawn(low: int, high: int) -> int:
        return round(math.exp(random.uniform(math.log(low), math.log(high))))

    # A window longer than the history would only repeat a shorter one.
    sizes = [weeks for weeks in TRAINING_WEEKS if (weeks - 2) * WEEK_DAYS < history_days]
    for count in range(len(ranking) + 1):
        for weeks in sizes:
            # Without weather there is one feature set, which can have more draws.
            for _ in range(draws if ranking else 3 * draws):
                loss = LOSSES[random.integers(len(LOSSES))]
                yield Recipe(
                    ranking[:count], weeks, loss, drawn(*TREES), drawn(*MAX_LEAVES), drawn(*MIN_LEAF_ROWS)
                )
