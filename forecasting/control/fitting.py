"""Fitting a model: the controls' overall effects, then the trees, for the load and for each zone."""

from collections.abc import Callable

import numpy as np

from forecasting.control.disturbances import TEMPERATURE, UNITS, Disturbances
from forecasting.control.effects import Effects, overall_effects, straight_curve
from forecasting.control.growing import Rows, cart_with_linear_leaves, forest_with_pls_leaves
from forecasting.control.habits import Habits, set_points
from forecasting.control.history import History
from forecasting.control.levers import levels_of, terms_of
from forecasting.control.model import Method, Model, Noise, Response
from forecasting.control.normal import Design, slots_of
from forecasting.control.plant import NoAdvice, Plant
from forecasting.control.regression import Whitener, robust_weights
from forecasting.control.sample import ACTIVE_LEVEL, Sample, chosen_rows, usable_in
from forecasting.control.trees import ModelTrees
from forecasting.series.grid import Floats

_LEAST_SPREAD, _MOST_SPREAD = 0.05, 0.5
_LEAST_ZONE_SHARE = 0.5

Grow = Callable[[Rows], ModelTrees]


def fit_model(history: History, plant: Plant, habits: Habits, method: Method) -> Model:
    values, usual, minutes = habits.applied_in(history), habits.usual_in(history), history.grid.minutes
    curves = [straight_curve(habits, values, usual, at) for at in range(len(plant.controls))]
    levels = levels_of(curves, values, usual)
    lately = terms_of(levels, minutes).max(axis=(1, 2)) > ACTIVE_LEVEL
    is_logged = (~np.isnan(set_points(history)) | np.isinf(habits.seen_low)).all(axis=1)
    rows, disturbances = (
        chosen_rows(history, usable_in(history) & is_logged, lately),
        Disturbances.learn(history),
    )
    whitener, named = Whitener.first_guess(rows, minutes), disturbances.of(history)
    if (levels[rows][whitener.kept] > ACTIVE_LEVEL).any(axis=1).sum() < 10 * len(curves):
        raise NoAdvice("The load has too few unbroken readings from the times when controls were moved.")
    design = Design.learn(history, {name: named[name] for name in named if name in UNITS}, rows)
    sample = Sample(
        minutes,
        rows,
        history.days[rows],
        values,
        usual,
        np.column_stack([each[rows] for each in named.values()]),
        design.columns(slots_of(history), named, rows),
        design.slot_count,
        lately[rows],
        levels[rows].max(axis=1) > ACTIVE_LEVEL,
    )
    effects = Effects.fit(sample, history.kw[rows], curves, whitener)
    grow = forest_with_pls_leaves if method == "mbcrf" else cart_with_linear_leaves
    power, noise = _power(sample, history.kw[rows], effects, grow)
    zones = _zones(sample, history.zones_c[rows], sample.terms(effects.curves))
    temp_c = named[TEMPERATURE][rows][sample.active] if TEMPERATURE in named else None
    return Model(
        method,
        minutes,
        disturbances,
        list(named),
        habits,
        effects.curves,
        design,
        effects.strain,
        [power, *zones],
        noise,
        None if temp_c is None else (float(temp_c.min()), float(temp_c.max())),
    )


def _power(sample: Sample, kw: Floats, effects: Effects, grow: Grow) -> tuple[Response, Noise]:
    terms, strengths, whitener = sample.terms(effects.curves), effects.strengths(sample), effects.whitener
    overall, errors_kw = overall_effects(sample, kw, terms * strengths[:, :, None], whitener, effects.weights)
    average_kw = (overall * terms).sum(axis=2)
    normal_kw = kw - (average_kw * strengths).sum(axis=1)
    trees = _trees(sample, normal_kw, average_kw, errors_kw, whitener, grow)
    strengths = np.maximum(strengths + trees.coefficients_at(sample.disturbances), 0)
    normal_kw = kw - (average_kw * strengths).sum(axis=1)
    normal = sample.normal(normal_kw)
    noise = _noise(
        sample, normal_kw - sample.columns @ normal, average_kw * strengths, effects.by_strain[0], whitener
    )
    return Response(normal, None, overall, effects.by_strain, trees), noise


def _zones(sample: Sample, zones_c: Floats, terms: Floats) -> list[Response | None]:
    """Zones with the same gaps are fitted together."""
    responses: list[Response | None] = [None] * zones_c.shape[1]
    groups: dict[bytes, list[int]] = {}
    for zone, column in enumerate(zones_c.T):
        groups.setdefault(np.isnan(column).tobytes(), []).append(zone)
    for zones in groups.values():
        known = ~np.isnan(zones_c[:, zones[0]])
        own = sample if known.all() else sample.where(known)
        whitener = Whitener.first_guess(own.rows, sample.minutes)
        if own.active[whitener.kept].sum() < _LEAST_ZONE_SHARE * sample.active.sum():
            continue
        overall, errors_c = overall_effects(own, zones_c[known][:, zones], terms[known], whitener)
        for at, zone in enumerate(zones):
            zone_c, average_c = zones_c[known, zone], (overall[..., at] * terms[known]).sum(axis=2)
            normal_c = zone_c - average_c.sum(axis=1)
            trees = _trees(own, normal_c, average_c, errors_c[:, at], whitener, cart_with_linear_leaves)
            normal = own.normal(normal_c - (average_c * trees.coefficients_at(own.disturbances)).sum(axis=1))
            no_strain = np.zeros((2, terms.shape[1]))
            responses[zone] = Response(normal, own.usual_range(zone_c), overall[..., at], no_strain, trees)
    return responses


def _trees(
    sample: Sample, normal: Floats, average: Floats, errors: Floats, whitener: Whitener, grow: Grow
) -> ModelTrees:
    """Splits explain what the output would normally be. Leaves scale each lever's average effect."""
    kept, new = whitener.kept, whitener(errors)
    roots = np.sqrt(robust_weights(new, sample.active[kept]))
    rows = Rows(sample.disturbances[kept], normal[kept], whitener(average) * roots[:, None], new * roots)
    return grow(rows.where(sample.moved[kept]))


def _noise(
    sample: Sample, errors_kw: Floats, effects_kw: Floats, by_weather: Floats, whitener: Whitener
) -> Noise:
    """Fit each lever's strength day by day, and take what chance does not explain of their differences."""
    whitener = whitener.refitted(errors_kw, sample.active)
    new_kw, days, active = whitener(errors_kw), sample.days[whitener.kept], sample.active[whitener.kept]
    roots = np.sqrt(robust_weights(new_kw, active))
    new_kw, white_kw = new_kw * roots, whitener(effects_kw) * roots[:, None]
    variance = float(np.mean(new_kw[active] ** 2)) + 1e-9
    excess, evidence = np.zeros((2, effects_kw.shape[1]))
    for day in np.unique(days):
        seen = (white_kw[days == day] ** 2).sum(axis=0)
        excess += (white_kw[days == day].T @ new_kw[days == day]) ** 2 - variance * seen
        evidence += seen**2
    # A lever that depends on the weather depends on it in ways that the model has missed, too.
    variances = np.maximum(excess, 0) / (evidence + 1e-12) + (2 * by_weather) ** 2
    # Most of the variance may lie in a few jumps, which would hide what a calm day shows.
    typical_kw = min(variance**0.5, 2 * float(np.median(np.abs(new_kw[active]))) + 1e-6)
    return Noise(
        whitener.taps,
        typical_kw,
        float(errors_kw[sample.active].std()),
        np.clip(np.sqrt(variances), _LEAST_SPREAD, _MOST_SPREAD),
    )
