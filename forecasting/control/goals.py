"""What advice is for, and when."""

from dataclasses import dataclass
from datetime import datetime
from statistics import NormalDist
from typing import Self

from forecasting.series.grid import Floats


@dataclass(frozen=True)
class Timeline:
    ramp_start: datetime  # Controls may move from then, if their largest steps need the time.
    start: datetime
    end: datetime
    recovery_end: datetime  # Every control is back at its usual value by then.


@dataclass(frozen=True)
class MostShed:
    # The kW that one square degree of discomfort is worth; for mbCRT, one degree. At 0, only the limits bind.
    comfort_weight: float = 0.0


@dataclass(frozen=True, eq=False)
class Target:
    """Shed this much on average, with the least discomfort."""

    kw: float
    baseline_kw: Floats | None = None  # On the history's grid; needed only within the event.
    # The standard error of the baseline's mean. None: it is what is paid on, and so is taken at its word.
    baseline_error_kw: float | None = None

    @classmethod
    def against(cls, kw: float, baseline_kw: Floats, mean_band_kw: tuple[float, float]) -> Self:
        """Aim at the true shed, with an estimated baseline and the p10 and p90 of its mean."""
        return cls(kw, baseline_kw, (mean_band_kw[1] - mean_band_kw[0]) / (2 * NormalDist().inv_cdf(0.9)))


@dataclass(frozen=True, eq=False)
class LeastCost:
    prices_per_kwh: Floats  # On the history's grid; needed from the timeline's start to the recovery's end.
    comfort_weight: float = 1.0  # As in MostShed, at the mean price.
    least_kw: float | None = None
    most_kw: float | None = None


Goal = MostShed | Target | LeastCost
