"""Turn readings into what models learn from. Monitoring and settlement never use this."""

from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum

import numpy as np

from forecasting.series import faults
from forecasting.series.days import DayLayout
from forecasting.series.fences import TUKEY_K, Fences
from forecasting.series.grid import Flags, Floats, Ints, Period
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans, run_minutes

LASTING_MINUTES = 120  # Load that stays outside the fences this long is a real peak or a new level.
RECURRING_DAYS = 7  # So is load that was outside them in the same hour on one of these days before.


class Verdict(IntEnum):
    """A reading is kept, or dropped for a reason. Where several apply, the later one here is given."""

    KEPT = 0
    OUTLIER = 1
    EXCLUDED = 2
    STUCK = 3
    DEAD = 4
    IMPOSSIBLE = 5


@dataclass(frozen=True, eq=False)
class Cleaned:
    kw: Floats  # On the layout's grid.
    fences: Fences
    faults: list[faults.MeterFault]
    # Whether a reading is kept or filled can rest on those after it. Readings that stop at a moment
    # outside these spans clean to exactly the same values up to that moment.
    hindsight: Spans
    readings: IntervalSeries  # As they were given.
    fills: IntervalSeries
    impossible: Flags  # For each reading.
    excluded: Spans
    outliers: Spans

    def verdicts(self) -> Ints:
        """Return each reading's Verdict. `kw` is the mean of those kept, and of the fills."""
        verdicts = np.full(len(self.readings), Verdict.KEPT)
        verdicts[self.outliers.touch(self.readings)] = Verdict.OUTLIER
        verdicts[self.excluded.touch(self.readings)] = Verdict.EXCLUDED
        for kind, verdict in (("stuck", Verdict.STUCK), ("dead", Verdict.DEAD)):
            runs = Spans.of_periods([(fault.start, fault.end) for fault in self.faults if fault.kind == kind])
            verdicts[runs.touch(self.readings)] = verdict
        verdicts[self.impossible] = Verdict.IMPOSSIBLE
        return verdicts


def clean(
    readings: IntervalSeries,
    layout: DayLayout,
    trained_at: datetime,
    exclusions: tuple[Period, ...] = (),
    tukey_k: float = TUKEY_K,
) -> Cleaned:
    """Drop spikes, meter faults, exclusions and outliers, then fill single gaps.

    Limits come from the readings before `trained_at`, a local midnight, and apply to later ones too.
    """
    absurd = faults.absurd_size(readings.ended_by(trained_at))
    impossible = faults.impossible(readings, absurd)
    real = readings.select(~impossible)
    found = faults.find_faults(readings)
    faulty = Spans.of_periods([(fault.start, fault.end) for fault in found])
    excluded = Spans.of_periods(exclusions)
    barred = faulty + excluded
    normal = real.select(~barred.touch(real))

    normal_kw = normal.mean_over(layout.grid)
    training_days = layout.cells[layout.grid.position_of(trained_at)] // layout.slots
    fences = Fences.fit(layout.fold(normal_kw)[:training_days], tukey_k)
    outliers, reprieved = _find_outliers(normal_kw, layout, fences)
    kept = normal.select(~outliers.touch(normal))
    fills = single_gap_fills(kept)
    fills = fills.select(~barred.touch(fills))

    hindsight = (
        Spans(readings.start_minutes, readings.end_minutes)
        + Spans.of_runs(readings, np.abs(readings.values) > absurd)
        + Spans(fills.start_minutes, fills.end_minutes + fills.minutes)
        + faulty
        + reprieved
    )
    kw = IntervalSeries.overlay([kept, fills]).mean_over(layout.grid)
    return Cleaned(kw, fences, found, hindsight, readings, fills, impossible, excluded, outliers)


def single_gap_fills(readings: IntervalSeries) -> IntervalSeries:
    """Return the mean of its two neighbours for each lone missing reading."""
    ends, minutes = readings.end_minutes[:-1], readings.minutes[1:]
    single = (readings.start_minutes[1:] - ends == minutes) & (readings.minutes[:-1] == minutes)
    means = (readings.values[:-1] + readings.values[1:]) / 2
    return IntervalSeries(ends[single], minutes[single], means[single])


def _find_outliers(kw: Floats, layout: DayLayout, fences: Fences) -> tuple[Spans, Spans]:
    """Return the brief, novel excursions beyond the fences, and the starts of those that went on to last."""
    hours = layout.cells * layout.grid.minutes // 60
    outside = (kw < fences.low_kw[hours % 24]) | (kw > fences.high_kw[hours % 24])
    novel = outside & ~_recurs(np.bincount(hours, outside, layout.days * 24) > 0)[hours]
    slots = IntervalSeries.on_grid(layout.grid, np.zeros(len(kw)))
    lasting = outside & (run_minutes(outside, slots.minutes) >= LASTING_MINUTES)
    lasting_starts = Spans.of_runs(slots, lasting).starts
    return Spans.of_runs(slots, novel & ~lasting), Spans(lasting_starts, lasting_starts + LASTING_MINUTES)


def _recurs(outside_by_hour: Flags) -> Flags:
    outside = outside_by_hour.reshape(-1, 24)
    recurs = np.zeros_like(outside)
    for days_ago in range(1, RECURRING_DAYS + 1):
        recurs[days_ago:] |= outside[:-days_ago]
    return recurs.ravel()
