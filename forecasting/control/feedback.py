"""Correcting the model from what the meter has shown since the controls moved.

Each lever has a strength, 1 until shown otherwise. It is read from how the load changed as the lever moved, and from
the gap to a baseline, each weighed by how far it can be trusted.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.control.model import Noise
from forecasting.series.grid import Floats

# On most days a lever works about as usual, but a valve can stick: (how many times its spread, how often).
_SURPRISES = ((1, 0.9), (4, 0.07), (16, 0.03))
_STRONGEST = 3.0
_ANY_ERROR_KW = 1e5  # So wide that a paying baseline's error is never laid on the levers.


@dataclass(frozen=True, eq=False)
class Correction:
    strengths: Floats
    baseline_excess_kw: float  # How far the baseline seems to lie above what the load would have been.


def correction_of(
    noise: Noise, errors_kw: Floats, effects_kw: Floats, cuts_kw: Floats, baseline_error_kw: float | None
) -> Correction:
    """Arrays cover the last hours: load less the model's, each lever's effect, and baseline less load."""
    order, levers = len(noise.whitening) - 1, effects_kw.shape[1]
    # The day's own level and drift must not be laid on the levers.
    both_kw = np.column_stack(
        [errors_kw, effects_kw, np.ones(len(errors_kw)), np.linspace(-1, 1, len(errors_kw))]
    )
    taps = enumerate(noise.whitening if len(both_kw) > order else [])
    white = sum((tap * both_kw[order - lag : len(both_kw) - lag] for lag, tap in taps), 0 * both_kw[order:])
    white = white[~np.isnan(white[:, 0])] / noise.new_kw
    seen, design = white[:, 0], np.column_stack([white[:, 1:], np.zeros(len(white))])
    measured = ~np.isnan(cuts_kw)
    spread_kw = _ANY_ERROR_KW if baseline_error_kw is None else baseline_error_kw
    if measured.any():
        mean_kw, error_kw = effects_kw[measured].mean(axis=0), noise.new_kw / np.sqrt(measured.sum())
        seen = np.append(seen, (cuts_kw[measured].mean() + mean_kw.sum()) / error_kw)
        design = np.vstack([design, np.append(-mean_kw, [0, 0, 1]) / error_kw])
    others_kw = [noise.error_kw, noise.error_kw, spread_kw]
    fits = [_fit(design, seen, np.append(times * noise.lever_spreads, others_kw)) for times, _ in _SURPRISES]
    evidence = np.array([each for _, each in fits]) + np.log([share for _, share in _SURPRISES])
    found = np.average([each for each, _ in fits], axis=0, weights=np.exp(evidence - evidence.max()))
    return Correction(np.clip(1 + found[:levers], 0, _STRONGEST), float(found[-1]))


def _fit(design: Floats, seen: Floats, spreads: Floats) -> tuple[Floats, float]:
    """Return the posterior mean under a normal prior, and the log of the evidence, less a constant."""
    scaled = design * spreads
    precision, pull = np.eye(len(spreads)) + scaled.T @ scaled, scaled.T @ seen
    mean = np.linalg.solve(precision, pull)
    return mean * spreads, float(pull @ mean - np.linalg.slogdet(precision)[1]) / 2
