"""From baseline and metered load, minute by minute, to the reduction in each of a programme's intervals."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from forecasting.series.grid import Floats, Grid, Period, to_minute
from forecasting.settlement.money import ZERO, exact


@dataclass(frozen=True)
class Measured:
    """The event's part of one interval. Where some minutes are missing, both means are over the others."""

    minutes: int
    missing_minutes: int
    baseline_kw: Decimal | None
    metered_kw: Decimal | None

    @property
    def reduction_kw(self) -> Decimal:
        """The mean over all its minutes, of which a missing one delivers nothing."""
        if self.baseline_kw is None or self.metered_kw is None:
            return ZERO
        return (self.baseline_kw - self.metered_kw) * (self.minutes - self.missing_minutes) / self.minutes


def minutes_inside(period: Period, grid: Grid) -> tuple[int, ...]:
    """Return how much of each interval the period covers."""
    start, end = map(to_minute, period)
    inside = np.minimum(grid.start_minutes + grid.minutes, end) - np.maximum(grid.start_minutes, start)
    return tuple(inside.clip(min=0).tolist())


def by_interval(values: Floats, minutes: Sequence[int]) -> list[Floats]:
    return np.split(values, np.cumsum(minutes)[:-1])


def measure(baseline_kw: Floats, metered_kw: Floats, minutes: Sequence[int]) -> tuple[Measured, ...]:
    """Take a value for each minute of the event, NaN where it is unknown."""
    measured = []
    for baseline, metered in zip(
        by_interval(baseline_kw, minutes), by_interval(metered_kw, minutes), strict=True
    ):
        known = ~np.isnan(baseline - metered)
        means = [_mean(kw[known] if known.any() else kw) for kw in (baseline, metered)]
        measured.append(Measured(len(known), int((~known).sum()), *means))
    return tuple(measured)


def rebound_kwh(baseline_kw: Floats, metered_kw: Floats) -> float | None:
    """Return the energy above the baseline in these minutes of recovery, or None unless all are known."""
    above_kw = metered_kw - baseline_kw
    return round(float(above_kw.sum()) / 60, 6) if len(above_kw) and not np.isnan(above_kw).any() else None


def _mean(kw: Floats) -> Decimal | None:
    known = kw[~np.isnan(kw)]
    return exact(known.mean()) if len(known) else None
