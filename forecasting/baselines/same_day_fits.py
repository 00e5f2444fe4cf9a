"""Two robust regressions of an event's load on its day's other hours. They err differently, so a blend beats both."""

from typing import NamedTuple

import numpy as np

from forecasting.baselines.same_day_inputs import Inputs
from forecasting.series.grid import Floats

HALF_LIFE_DAYS = 150  # Counted in like days.
PENALTY = 3.0
RIDGE_ROUNDS, PROCESS_ROUNDS = 4, 3
ERROR_FLOOR = 0.7  # Of the usual error. Below it, days count alike.


class Fit(NamedTuple):
    """Both are departures from profile, in each day's unit."""

    predicted: Floats  # For the event's intervals.
    errors: Floats  # In each like day's mean, had that day been left out.


def recency(count: int) -> Floats:
    return 0.5 ** (np.arange(count)[::-1] / HALF_LIFE_DAYS)


def ridge(inputs: Inputs) -> Fit:
    """Predict the departure from profile from the other hours' departures."""
    past, event, targets = inputs.features[:-1], inputs.features[-1], inputs.targets
    weights, penalty = recency(len(past)), PENALTY * np.eye(past.shape[1])
    for _ in range(RIDGE_ROUNDS):
        solver = np.linalg.solve(past.T @ (past * weights[:, None]) + penalty, past.T * weights)
        leverages = np.einsum("df,fd->d", past, solver)
        errors = (targets - past @ (solver @ targets)) / (1 - leverages)[:, None]
        weights = _robust_weights(errors)
    return Fit(event @ solver @ targets, errors.mean(axis=1))


def gaussian_process(inputs: Inputs) -> Fit:
    """Predict the step from the nearest readings to the event's load, from the days that looked most alike.

    It needs no profile, so it follows a building that switches between ways of running, such as term and vacation.
    """
    covariance, units_kw = _covariance(inputs), inputs.units_kw[:-1, None]
    steps_kw = inputs.profiles_kw[:-1] + units_kw * inputs.targets - inputs.anchors_kw[:-1, None]
    usual_step_kw = np.median(steps_kw, axis=0)
    weights = recency(len(steps_kw))
    for _ in range(PROCESS_ROUNDS):
        inverse = np.linalg.inv(covariance[:-1, :-1] + np.diag(1 / weights))
        pulls_kw = inverse @ (steps_kw - usual_step_kw)
        errors_kw = pulls_kw / np.diag(inverse)[:, None]
        weights = _robust_weights(errors_kw)
    kw = inputs.anchors_kw[-1] + usual_step_kw + covariance[-1, :-1] @ pulls_kw
    return Fit((kw - inputs.profiles_kw[-1]) / inputs.units_kw[-1], (errors_kw / units_kw).mean(axis=1))


def _covariance(inputs: Inputs) -> Floats:
    """Return how alike each two days' steps should be. A day's own noise is 1."""
    shapes, weather = inputs.shapes, inputs.unusual_weather
    temps = inputs.temps_c / np.maximum(inputs.temps_c.std(axis=0), 1)
    distances = np.sqrt(_spreads(shapes) + 0.5 * _spreads(temps) + 0.2 * _spreads(weather))
    days_apart = np.abs(inputs.days[:, None] - inputs.days)
    same_weekday = inputs.weekdays[:, None] == inputs.weekdays
    return (
        1
        + 10 * np.exp(-distances / 2)  # Days of a like shape and weather.
        # Slopes, which such days share more closely.
        + (0.1 + 0.03 * np.exp(-distances)) * (shapes @ shapes.T)
        + 0.6 * weather @ weather.T
        + 2 * temps @ temps.T  # Loosely held, since real events fall on days hotter or colder than most.
        + 0.5 * np.exp(-days_apart / 80)  # Slow drift.
        + 0.1 * same_weekday * (1 + np.exp(-days_apart / 60))  # A timetable, which changes now and then.
    )


def _spreads(rows: Floats) -> Floats:
    """Return the squared distance between each two rows, over its mean."""
    squares = (rows**2).sum(axis=1)
    distances = np.maximum(squares[:, None] + squares - 2 * rows @ rows.T, 0)
    return distances / max(float(distances.mean()), 1e-9)


def _robust_weights(errors: Floats) -> Floats:
    """Weighting by 1 / error approaches absolute error, so that a freak day has little say."""
    sizes = np.abs(errors.mean(axis=1)) + 0.3 * np.abs(errors).mean(axis=1)
    usual = max(float(np.median(sizes)), 1e-9)
    return recency(len(errors)) * usual / np.maximum(sizes, ERROR_FLOOR * usual)
