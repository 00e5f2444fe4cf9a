"""Fitting a model: the controls' curves and overall effects, normal running, and then the trees."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.control.disturbances import TEMPERATURE, UNITS, Disturbances
from forecasting.control.growing import Rows, cart_with_linear_leaves, forest_with_pls_leaves
from forecasting.control.habits import Habits, set_points
from forecasting.control.history import History
from forecasting.control.levers import Curve, levels_of, terms_of
from forecasting.control.model import Method, Model, Noise, Response, Strain
from forecasting.control.normal import Design, slots_of
from forecasting.control.plant import NoAdvice, Plant
from forecasting.control.regression import Whitener, ridge, robust_weights
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints

MOST_ROWS = 16_000  # Bounds the memory. Days on which controls moved come first, and then the latest.
_ROUNDS = 4
_PIECES_A_SIDE = 3
_FLATTEST = 0.15  # Of a straight curve's slope, so that every curve can be read backwards.
_ACTIVE_LEVEL = 0.02
_LEAST_SPREAD, _MOST_SPREAD = 0.03, 0.5
_LEAST_DAYS_AT_REST = 5
_LEAST_ZONE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Sample:
    """The intervals that are learnt from. Arrays named `all_` cover the whole history, since effects linger."""

    minutes: int
    rows: Ints
    days: Ints
    all_values: Floats
    all_usual: Floats
    disturbances: Floats
    columns: Floats
    slot_count: int
    active: Flags  # A control has moved, now or lately.

    def terms(self, curves: list[Curve]) -> Floats:
        return terms_of(levels_of(curves, self.all_values, self.all_usual), self.minutes)[self.rows]

    def where(self, kept: Flags) -> "Sample":
        names = ("rows", "days", "disturbances", "columns", "active")
        return replace(self, **{name: getattr(self, name)[kept] for name in names})


@dataclass(frozen=True, eq=False)
class _Fit:
    terms: Floats
    strains: Floats
    whitener: Whitener
    weights: Floats


def usable_in(history: History) -> Flags:
    known = ~np.isnan(history.kw)
    return known if history.excluded is None else known & ~history.excluded


def fit_model(history: History, plant: Plant, habits: Habits, method: Method) -> Model:
    values, usual, disturbances = (
        habits.applied_in(history),
        habits.usual_in(history),
        Disturbances.learn(history),
    )
    curves = [_straight_curve(habits, values, usual, at) for at in range(len(plant.controls))]
    lately = terms_of(levels_of(curves, values, usual), history.grid.minutes).max(axis=(1, 2)) > _ACTIVE_LEVEL
    is_logged = (~np.isnan(set_points(history)) | np.isnan(usual) | np.isinf(habits.seen_low)).all(axis=1)
    rows, named = _chosen_rows(history, usable_in(history) & is_logged, lately), disturbances.of(history)
    whitener = Whitener.first_guess(rows, history.grid.minutes)
    if lately[rows][whitener.kept].sum() < 10 * len(curves):
        raise NoAdvice("The load has too few unbroken readings from the times when controls were moved.")
    design = Design.learn(history, {name: named[name] for name in named if name in UNITS}, rows)
    sample = Sample(
        history.grid.minutes,
        rows,
        history.days[rows],
        values,
        usual,
        np.column_stack([each[rows] for each in named.values()]),
        design.columns(slots_of(history), named, rows),
        design.slot_count,
        lately[rows],
    )
    kw, weights = history.kw[rows], np.ones(len(whitener.kept))
    strain = _strain(sample, _normal(sample, kw, ~sample.active))
    for _ in range(_ROUNDS):
        curves, whitener, weights, effect_kw = _refined(sample, kw, curves, strain, whitener, weights)
        strain = _strain(sample, _normal(sample, kw - effect_kw))
    terms, strains = sample.terms(curves), strain.of(sample.columns)
    fit = _Fit(terms, strains, whitener, weights)
    power = _response(sample, kw, fit, *_overall(sample, kw, fit), grows_forest=method == "mbcrf")
    effects_kw = (power.coefficients_at(sample.disturbances, strains) * terms).sum(axis=2)
    temp_c = named[TEMPERATURE][rows][sample.active] if TEMPERATURE in named else None
    return Model(
        method,
        history.grid.minutes,
        disturbances,
        list(named),
        habits,
        curves,
        design,
        strain,
        [power, *_zone_responses(sample, history.zones_c[rows], terms, strains)],
        _noise(sample, kw - sample.columns @ power.normal - effects_kw.sum(axis=1), effects_kw, whitener),
        None if temp_c is None else (float(temp_c.min()), float(temp_c.max())),
    )


def _chosen_rows(history: History, usable: Flags, lately: Flags) -> Ints:
    days, moved = np.unique(history.days[usable]), np.unique(history.days[usable & lately])
    most = MOST_ROWS * history.grid.minutes // MINUTES_PER_DAY
    moved = moved[-(2 * most // 3) :]
    chosen = np.union1d(moved, np.setdiff1d(days, moved)[-(most - len(moved)) :])
    return np.flatnonzero(usable & np.isin(history.days, chosen))


def _straight_curve(habits: Habits, values: Floats, usual: Floats, at: int) -> Curve:
    """Its knots lie on either side of where the control usually is at the times when it is moved."""
    moved = np.abs(values[:, at] - usual[:, at]) > habits.jitter[at]
    if not moved.any():
        return Curve(np.array([0.0, 1.0]), np.array([0.0, 1e-9]))
    middle, low, high = np.median(usual[moved, at]), np.nanmin(values[:, at]), np.nanmax(values[:, at])
    knots = [middle]
    for end in (low, high):
        pieces = int(
            np.clip(np.ceil(_PIECES_A_SIDE * 1.5 * abs(end - middle) / (high - low)), 1, _PIECES_A_SIDE)
        )
        knots += np.linspace(middle, end, pieces + 1)[1:].tolist()
    unique = np.unique(knots)
    return Curve(unique, (unique - low) / (high - low))


def _normal(sample: Sample, values: Floats, among: Flags | None = None) -> Floats:
    """A slot that was never seen takes the mean."""
    mean = np.nanmean(values)
    weights = ~np.isnan(values) * (1.0 if among is None else among + 0.01)
    coefficients = ridge(sample.columns, np.nan_to_num(values - mean), weights, strength=0.01)
    coefficients[: sample.slot_count] += mean
    return coefficients


def _strain(sample: Sample, normal: Floats) -> Strain:
    coefficients = np.where(np.arange(len(normal)) < sample.slot_count, 0, normal)
    kw = (sample.columns @ coefficients)[sample.active]
    # Where weather hardly matters to the load, its wobble must not be taken for strain.
    spread_kw = max(kw.std(), 0.02 * np.abs(normal[: sample.slot_count]).max(), 1e-9)
    scaled = (kw - kw.mean()) / spread_kw
    return Strain(coefficients / spread_kw, kw.mean() / spread_kw, (scaled.min(), scaled.max()))


def _overall(sample: Sample, values: Floats, fit: _Fit) -> tuple[Floats, Floats]:
    """Return the coefficients of a Response's `overall`, and the errors that remain."""
    flat = fit.terms.reshape(len(values), -1)
    columns = np.hstack([flat, flat * fit.strains[:, None], sample.columns])
    centred = values - values.mean(axis=0)
    coefficients = ridge(fit.whitener(columns), fit.whitener(centred), fit.weights)
    overall = coefficients[: 2 * flat.shape[1]].reshape(2, flat.shape[1], *values.shape[1:])
    return overall, centred - columns @ coefficients


def _refined(
    sample: Sample, kw: Floats, curves: list[Curve], strain: Strain, whitener: Whitener, weights: Floats
) -> tuple[list[Curve], Whitener, Floats, Floats]:
    """Fit the effects given the curves, and the curves given the effects. Return the controls' effect too."""
    terms, strains = sample.terms(curves), strain.of(sample.columns)
    overall, errors_kw = _overall(sample, kw, _Fit(terms, strains, whitener, weights))
    whitener = whitener.refitted(errors_kw, sample.active)
    weights = robust_weights(whitener(errors_kw), sample.active[whitener.kept])
    coefficients = (overall[0] + strains[:, None] * overall[1]).reshape(terms.shape)
    pieces_kw = [_effects_of_pieces(sample, curves, at, coefficients) for at in range(len(curves))]
    white = whitener(np.hstack(pieces_kw))
    # A piece's slope is taken to be right to within a half, until the evidence says otherwise.
    doubt = 4 * float(np.mean(weights * whitener(errors_kw) ** 2)) + 1e-6
    changes = ridge(white, whitener(errors_kw), weights, strength=doubt)
    factors = np.split(1 + changes, np.cumsum([each.shape[1] for each in pieces_kw])[:-1])
    effect_kw = (coefficients * terms).sum(axis=(1, 2))
    return [_stretched(*pair) for pair in zip(curves, factors, strict=True)], whitener, weights, effect_kw


def _effects_of_pieces(sample: Sample, curves: list[Curve], at: int, coefficients: Floats) -> Floats:
    curve, own = curves[at], slice(at, at + 1)
    effects = []
    for first in range(len(curve.values) - 1):
        piece = Curve(curve.values[first : first + 2], curve.heights[first : first + 2])
        terms = terms_of(
            levels_of([piece], sample.all_values[:, own], sample.all_usual[:, own]), sample.minutes
        )
        effects.append((terms[sample.rows] * coefficients[:, 2 * at : 2 * at + 2]).sum(axis=(1, 2)))
    return np.column_stack(effects)


def _stretched(curve: Curve, factors: Floats) -> Curve:
    straight = np.diff(curve.values) / np.ptp(curve.values) * curve.heights[-1]
    rises = np.maximum(np.diff(curve.heights) * factors, _FLATTEST * straight)
    return Curve(curve.values, np.append(0, np.cumsum(rises)) / rises.sum() * curve.heights[-1])


def _response(
    sample: Sample, values: Floats, fit: _Fit, overall: Floats, errors: Floats, *, grows_forest: bool = False
) -> Response:
    flat, kept = fit.terms.reshape(len(values), -1), fit.whitener.kept
    effect = ((overall[0] + fit.strains[:, None] * overall[1]) * flat).sum(axis=1)
    active, roots = sample.active[kept], np.sqrt(fit.weights)
    rows = Rows(
        sample.disturbances[kept][active],
        (values - effect)[kept][active],
        (fit.whitener(flat) * roots[:, None])[active],
        (fit.whitener(errors) * roots)[active],
    )
    trees = forest_with_pls_leaves(rows) if grows_forest else cart_with_linear_leaves(rows)
    effect += (trees.coefficients_at(sample.disturbances) * flat).sum(axis=1)
    return Response(_normal(sample, values - effect), None, overall, trees)


def _zone_responses(sample: Sample, zones_c: Floats, terms: Floats, strains: Floats) -> list[Response | None]:
    """Zones with the same gaps are fitted together."""
    responses: list[Response | None] = [None] * zones_c.shape[1]
    groups: dict[bytes, list[int]] = {}
    for zone, column in enumerate(zones_c.T):
        groups.setdefault(np.isnan(column).tobytes(), []).append(zone)
    for zones in groups.values():
        known = ~np.isnan(zones_c[:, zones[0]])
        own = sample if known.all() else sample.where(known)
        whitener = Whitener.first_guess(own.rows, sample.minutes)
        if own.active[whitener.kept].sum() >= _LEAST_ZONE_SHARE * sample.active.sum():
            fit = _Fit(terms[known], strains[known], whitener, np.ones(len(whitener.kept)))
            overall, errors_c = _overall(own, zones_c[known][:, zones], fit)
            for at, zone in enumerate(zones):
                response = _response(own, zones_c[known, zone], fit, overall[..., at], errors_c[:, at])
                responses[zone] = replace(response, usual_range=_usual_range(own, zones_c[known, zone]))
    return responses


def _usual_range(sample: Sample, values: Floats) -> Floats:
    slots = sample.columns[:, : sample.slot_count].argmax(axis=1)
    ends = np.repeat([[-np.inf], [np.inf]], sample.slot_count, axis=1)
    for slot in np.unique(slots):
        at_rest = (slots == slot) & ~sample.active
        if len(np.unique(sample.days[at_rest])) >= _LEAST_DAYS_AT_REST:
            ends[:, slot] = np.quantile(values[at_rest], [0.01, 0.99])
    return ends


def _noise(sample: Sample, errors_kw: Floats, effects_kw: Floats, whitener: Whitener) -> Noise:
    """Fit each lever's strength day by day, and take what chance does not explain of their differences."""
    whitener = whitener.refitted(errors_kw, sample.active)
    new_kw, days = whitener(errors_kw), sample.days[whitener.kept]
    roots = np.sqrt(robust_weights(new_kw, sample.active[whitener.kept]))
    new_kw, white_kw = new_kw * roots, whitener(effects_kw) * roots[:, None]
    variance = float(np.mean(new_kw[sample.active[whitener.kept]] ** 2)) + 1e-9
    excess, evidence = np.zeros((2, effects_kw.shape[1]))
    for day in np.unique(days):
        seen = (white_kw[days == day] ** 2).sum(axis=0)
        excess += (white_kw[days == day].T @ new_kw[days == day]) ** 2 - variance * seen
        evidence += seen**2
    spreads = np.sqrt(np.maximum(excess, 0) / (evidence + 1e-12))
    return Noise(whitener.taps, variance**0.5, np.clip(spreads, _LEAST_SPREAD, _MOST_SPREAD))
