"""Finding where load starts to follow temperature, and how sure that is.

The model is ASHRAE Guideline 14's five-parameter one, with a level of its own for each group of hours.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from forecasting.flexible.model import Response, Side, degrees
from forecasting.series.grid import Floats, Ints

CANDIDATE_COUNT = 25
EDGE_SHARE = 0.08  # Of the hours, on each side of a change point at least.
MIN_T_VALUE = 4.0  # Higher than a textbook's, since the best of many change points was picked.
CORRELATED_DAYS = 4
WARMEST_HEATING_C, COLDEST_COOLING_C = 20.0, 5.0  # A slope beyond these has some other cause.


class Hinge(NamedTuple):
    side: Side
    change_point_c: float


@dataclass(frozen=True, eq=False)
class Sample:
    """Hours of one mode. Those of a group share a level, so only differences within it count."""

    load_kw: Floats
    temp_c: Floats
    groups: Ints  # From 0, without gaps.
    days: Ints

    @cached_property
    def varying_kw(self) -> Floats:
        return self.within_groups(self.load_kw)

    @property
    def freedom(self) -> int:
        return len(self.groups) - int(self.groups.max()) - 1

    def within_groups(self, values: Floats) -> Floats:
        return values - (np.bincount(self.groups, values) / np.bincount(self.groups))[self.groups]

    def columns(self, hinges: list[Hinge]) -> Floats:
        return np.column_stack(
            [self.within_groups(degrees(side, self.temp_c, at_c)) for side, at_c in hinges]
        )


def best_hinges(
    sample: Sample, sides: tuple[Side, ...] = ("heating", "cooling")
) -> tuple[list[Hinge], float]:
    """Return the one or two hinges with rising load that explain most, and the sum of squares explained."""
    shares = np.linspace(EDGE_SHARE, 1 - EDGE_SHARE, CANDIDATE_COUNT)
    points_c = np.unique(np.quantile(sample.temp_c, shares).round(1)).tolist()
    hinges = [
        Hinge(side, at_c)
        for side, at_c in product(sides, points_c)
        if (at_c <= WARMEST_HEATING_C if side == "heating" else at_c >= COLDEST_COOLING_C)
    ]
    if not hinges:
        return [], 0.0
    columns = sample.columns(hinges)
    # Every candidate's least squares comes from these sums, in closed form.
    cross, towards = columns.T @ columns, columns.T @ sample.varying_kw
    own = np.diag(cross)
    heats, at_c = np.array([side == "heating" for side, _ in hinges]), np.array([at for _, at in hinges])
    with np.errstate(divide="ignore", invalid="ignore"):
        singles = np.where((towards > 0) & (own > 1e-6), towards**2 / own, 0)
        determinants = np.outer(own, own) - cross**2
        # Of the row's, beside the column's.
        slopes = (np.outer(towards, own) - cross * towards) / determinants
        is_pair = np.outer(heats, ~heats) & (at_c[:, None] < at_c) & (determinants > 1e-6)
        gains = slopes * towards[:, None]
        pairs = np.where(is_pair & (slopes > 0) & (slopes.T > 0), gains + gains.T, 0)
    if pairs.max() > singles.max():
        return [hinges[each] for each in divmod(int(pairs.argmax()), len(hinges))], float(pairs.max())
    return ([hinges[int(singles.argmax())]] if singles.max() > 0 else []), float(singles.max())


def significant_responses(sample: Sample) -> tuple[list[Response], Floats]:
    """Return the responses that are beyond doubt, and the load that they leave unexplained."""
    hinges, _ = best_hinges(sample)
    while hinges:
        slopes, covariance, left_kw = _regress(sample, sample.columns(hinges))
        t_values = slopes / np.sqrt(np.maximum(np.diag(covariance), 1e-18))
        if t_values.min() >= MIN_T_VALUE:
            return _responses(sample, hinges, slopes), left_kw
        hinges = best_hinges(sample, (hinges[int(t_values.argmax())].side,))[0] if len(hinges) > 1 else []
    return [], sample.varying_kw


def _responses(sample: Sample, hinges: list[Hinge], slopes: Floats) -> list[Response]:
    """Regress on the model's gradient, which gives the change points a variance too (Gauss-Newton)."""
    steps = [
        sample.within_groups(
            (degrees(side, sample.temp_c, at_c) > 0) * (slope if side == "heating" else -slope)
        )
        for (side, at_c), slope in zip(hinges, slopes, strict=True)
    ]
    _, covariance, _ = _regress(sample, np.column_stack([sample.columns(hinges), *steps]))
    # A change point is also no finer than the steps between its candidates.
    step_c = np.ptp(np.quantile(sample.temp_c, [EDGE_SHARE, 1 - EDGE_SHARE])) / (CANDIDATE_COUNT - 1)
    covariance += np.diag(np.repeat([0, step_c**2 / 12], len(hinges)))
    responses = []
    for position, (side, at_c) in enumerate(hinges):
        own = [position, position + len(hinges)]
        furthest_c = float(sample.temp_c.min() if side == "heating" else sample.temp_c.max())
        responses.append(
            Response(side, at_c, float(slopes[position]), furthest_c, covariance[np.ix_(own, own)].tolist())
        )
    return responses


def _regress(sample: Sample, columns: Floats) -> tuple[Floats, Floats, Floats]:
    """Return coefficients, their covariance and residuals. Errors may run on within a day and into the next few."""
    from statsmodels.regression.linear_model import OLS  # Slow to import, and only a fit needs it.

    options = {"time": sample.days - sample.days.min(), "maxlags": CORRELATED_DAYS, "use_correction": "hac"}
    fitted = OLS(sample.varying_kw, columns).fit(cov_type="hac-groupsum", cov_kwds=options)
    # The groups' levels were taken out beforehand, which statsmodels cannot know.
    return fitted.params, fitted.cov_params() * len(columns) / sample.freedom, fitted.resid
