"""A fitted change-point model, and the estimates that it gives."""

from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

import numpy as np

from forecasting.series.grid import Floats, Ints

Side = Literal["heating", "cooling"]
Z_90 = 1.2816  # The standard normal's 90th percentile.


def degrees(side: Side, temp_c: Floats, change_point_c: float | Floats) -> Floats:
    """Return how far the temperature is below a heating change point, or above a cooling one."""
    return np.maximum(change_point_c - temp_c if side == "heating" else temp_c - change_point_c, 0)


@dataclass(frozen=True)
class Response:
    """Load rises in a straight line beyond a change point."""

    side: Side
    change_point_c: float
    kw_per_c: float
    furthest_c: float  # The most extreme temperature seen. The line is not trusted beyond it.
    covariance: list[list[float]]  # Of kw_per_c and change_point_c.

    @property
    def kw_per_c_error(self) -> float:
        return float(np.sqrt(self.covariance[0][0]))

    @property
    def change_point_error_c(self) -> float:
        return float(np.sqrt(self.covariance[1][1]))

    def kw_and_variance(self, temp_c: Floats) -> tuple[Floats, Floats]:
        """The variance is that of the fitted line, by the delta method."""
        reach_c = degrees(self.side, np.array(self.furthest_c), self.change_point_c)
        beyond_c = np.minimum(degrees(self.side, temp_c, self.change_point_c), reach_c)
        by_change_point = (beyond_c > 0) * self.kw_per_c * (1 if self.side == "heating" else -1)
        gradient = np.stack([beyond_c, by_change_point])
        return self.kw_per_c * beyond_c, np.einsum("it,ij,jt->t", gradient, self.covariance, gradient)


@dataclass(frozen=True)
class Mode:
    """The busy hours of the week, or the quiet ones, in which plant is often set back."""

    name: str
    slots: list[int]
    responses: list[Response]  # Empty where load does not follow temperature.
    scatter_kw: float  # The standard deviation of what the fit leaves unexplained.
    explained_share: float  # Of the variance that the time of the week and the season leave.
    hour_count: int


@dataclass(frozen=True, eq=False)
class Estimate:
    """Heating and cooling load. `low_kw` is its p10, the cautious figure, and `high_kw` its p90."""

    kw: Floats
    low_kw: Floats
    high_kw: Floats


@dataclass(frozen=True)
class ChangePointModel:
    lag_hours: float
    modes: list[Mode]
    base_kw: list[float | None]  # By slot: the latest weeks' load without heating or cooling.

    def estimate(self, total_kw: Floats, slots: Ints, felt_c: Floats) -> Estimate:
        """Return the part of each reading that is heating or cooling; NaN without load or temperature."""
        kw, spread_kw = np.zeros(len(slots)), np.zeros(len(slots))
        for mode in self.modes:
            rows = np.isin(slots, mode.slots)
            variance = np.zeros(rows.sum())
            for response in mode.responses:
                response_kw, response_variance = response.kw_and_variance(felt_c[rows])
                kw[rows] += response_kw
                variance += response_variance
            # Whatever the fit cannot explain may be heating and cooling too.
            spread_kw[rows] = Z_90 * np.sqrt(np.maximum(variance, 0) + mode.scatter_kw**2)
        usual_kw = np.array(self.base_kw, float)[slots] + kw
        # A building that uses less than usual has less to shed. One that uses more is given no credit for it.
        running = np.divide(total_kw, usual_kw, out=np.ones(len(kw)), where=usual_kw > 0).clip(0, 1)
        ceiling_kw = np.where(np.isnan(felt_c), np.nan, np.maximum(total_kw, 0))
        figures_kw = (running * kw, running * (kw - spread_kw), running * kw + spread_kw)
        return Estimate(*(np.clip(figure_kw, 0, ceiling_kw) for figure_kw in figures_kw))

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        modes = [
            Mode(**mode | {"responses": [Response(**response) for response in mode["responses"]]})
            for mode in stored["modes"]
        ]
        return cls(stored["lag_hours"], modes, stored["base_kw"])
