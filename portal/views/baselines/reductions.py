"""What a baseline says that a building delivered."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from buildings.baselines.models import StoredBaseline
from forecasting.series.grid import Floats, to_minute


@dataclass(frozen=True)
class Reduction:
    """Means over the event. An interval that it only partly covers counts by its minutes inside."""

    baseline_kw: float
    metered_kw: float  # NaN until all of the event is metered.
    hours: float

    @classmethod
    def of(cls, baseline: StoredBaseline, metered_kw: Floats) -> Self:
        starts = baseline.grid.start_minutes
        minutes = np.minimum(starts + baseline.minutes, to_minute(baseline.end))
        minutes -= np.maximum(starts, to_minute(baseline.start))
        if minutes.sum() <= 0:
            return cls(math.nan, math.nan, 0.0)
        mean_kw = (float(np.average(kw, weights=minutes)) for kw in (baseline.kw, metered_kw))
        return cls(next(mean_kw), next(mean_kw), float(minutes.sum()) / 60)

    @property
    def kw(self) -> float:
        return self.baseline_kw - self.metered_kw

    @property
    def kwh(self) -> float:
        return self.kw * self.hours
