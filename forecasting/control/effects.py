"""The controls' overall effects on the load, with their curves and their dependence on the weather."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from forecasting.control.habits import Habits
from forecasting.control.levers import Curve, levels_of, terms_of
from forecasting.control.model import Strain
from forecasting.control.regression import Whitener, ridge, robust_weights, shrunk_slopes
from forecasting.control.sample import Sample
from forecasting.series.grid import Floats

_ROUNDS = 4
# Full whitening would rest on the first minutes after each move, where a linear model is least right.
_CAUTION = 1.5
_MOST_BY_STRAIN = 0.7
_PIECES_A_SIDE = 3
_FLATTEST = 0.15  # Of a straight curve's slope, so that every curve can be read backwards.


@dataclass(frozen=True, eq=False)
class Effects:
    curves: list[Curve]
    strain: Strain
    by_strain: Floats
    whitener: Whitener
    weights: Floats

    @classmethod
    def fit(cls, sample: Sample, kw: Floats, curves: list[Curve], whitener: Whitener) -> Self:
        """Each part is fitted given the others, in turn."""
        strain = _strain(sample, sample.normal(kw, ~sample.active))
        effects = cls(curves, strain, np.zeros((2, 2 * len(curves))), whitener, np.ones(len(whitener.kept)))
        for _ in range(_ROUNDS):
            effects = effects._refined(sample, kw)
        return effects

    def strengths(self, sample: Sample) -> Floats:
        return 1 + self.strain.of(sample.columns) @ self.by_strain

    def _refined(self, sample: Sample, kw: Floats) -> Self:
        terms, strengths = sample.terms(self.curves), self.strengths(sample)[:, :, None]
        overall, errors_kw = overall_effects(sample, kw, terms * strengths, self.whitener, self.weights)
        whitener = self.whitener.refitted(errors_kw, sample.active, _CAUTION)
        new_kw = whitener(errors_kw)
        weights = robust_weights(new_kw, sample.active[whitener.kept])

        pieces_kw = [
            _of_pieces(sample, self.curves, at, overall * strengths) for at in range(len(self.curves))
        ]
        # A piece's slope is taken to be right to within a half, until the evidence says otherwise.
        doubt = 4 * float(np.mean(weights * new_kw**2)) + 1e-6
        white_kw = whitener(np.hstack(pieces_kw))
        changes = ridge(white_kw, new_kw, weights, strength=doubt)
        factors = np.split(1 + changes, np.cumsum([each.shape[1] for each in pieces_kw])[:-1])

        average_kw = (overall * terms).sum(axis=2)
        strained_kw = whitener(
            np.hstack([average_kw * each[:, None] for each in self.strain.of(sample.columns).T])
        )
        unstrained_kw = new_kw - white_kw @ changes + strained_kw @ self.by_strain.ravel()
        by_strain = shrunk_slopes(strained_kw, unstrained_kw, weights, sample.days[whitener.kept])
        return replace(
            self,
            curves=[_stretched(*pair) for pair in zip(self.curves, factors, strict=True)],
            strain=_strain(sample, sample.normal(kw - (overall * strengths * terms).sum(axis=(1, 2)))),
            by_strain=by_strain.reshape(self.by_strain.shape).clip(-_MOST_BY_STRAIN, _MOST_BY_STRAIN),
            whitener=whitener,
            weights=weights,
        )


def overall_effects(
    sample: Sample, values: Floats, terms: Floats, whitener: Whitener, weights: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the coefficients by lever and term, and the errors that remain. Values may have several columns."""
    flat, centred = terms.reshape(len(values), -1), values - values.mean(axis=0)
    columns = np.hstack([flat, sample.columns])
    coefficients = ridge(whitener(columns), whitener(centred), weights)
    overall = coefficients[: flat.shape[1]].reshape(*terms.shape[1:], *values.shape[1:])
    return overall, centred - columns @ coefficients


def straight_curve(habits: Habits, values: Floats, usual: Floats, at: int) -> Curve:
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


def _strain(sample: Sample, normal: Floats) -> Strain:
    is_slot = np.arange(len(normal)) < sample.slot_count
    coefficients = np.column_stack([normal * ~is_slot, normal * is_slot])
    kw = (sample.columns @ coefficients)[sample.moved]
    # Where either hardly matters to the load, its wobble must not be taken for strain.
    spreads_kw = np.maximum(kw.std(axis=0), 0.02 * np.abs(normal[is_slot]).max() + 1e-9)
    scaled = (kw - kw.mean(axis=0)) / spreads_kw
    return Strain(
        coefficients / spreads_kw, kw.mean(axis=0) / spreads_kw, (scaled.min(axis=0), scaled.max(axis=0))
    )


def _of_pieces(sample: Sample, curves: list[Curve], at: int, coefficients: Floats) -> Floats:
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
