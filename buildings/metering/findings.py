"""How complete a meter's readings are, and a list of their gaps and of what cleaning dropped."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.quality import Stretch
from forecasting.series.cleaning import Verdict
from forecasting.series.grid import Ints, to_minute

GAP = "gap"
KINDS = (GAP, *(verdict.name.lower() for verdict in Verdict if verdict != Verdict.KEPT))


class Finding(NamedTuple):
    kind: str  # One of KINDS.
    start_minute: int
    end_minute: int
    reading_count: int = 0
    value: float | None = None  # The reading furthest from 0.
    is_filled: bool = False

    @property
    def minutes(self) -> int:
        return self.end_minute - self.start_minute


class Survey:
    """Add a period's stretches in order, then call `close`, which puts the longest findings first."""

    def __init__(self, meter: Meter, start: datetime, end: datetime, now: datetime) -> None:
        self.findings: list[Finding] = []
        self.reading_count = self.filled_count = 0
        self._is_tail_filled = False
        self._start = to_minute(max(start, meter.readings_start or end))
        self._end = max(to_minute(min(end, _due_until(meter, now) or start)), self._start)
        # A reading that began before the period may cover its first minutes.
        under_way = blocks.read(meter, start, start + timedelta(minutes=1))
        under_way = under_way.select(under_way.start_minutes < to_minute(start))
        self._covered_until = to_minute(under_way.end) if under_way else self._start

    def add(self, stretch: Stretch) -> None:
        readings = stretch.readings
        self.reading_count += len(readings)
        self.filled_count += len(stretch.fills)
        if readings:
            earlier_ends = np.append(self._covered_until, readings.end_minutes[:-1])
            follows_gap = readings.start_minutes > earlier_ends
            self.findings += _gaps(stretch, earlier_ends[follows_gap], readings.start_minutes[follows_gap])
            self.findings += _dropped(stretch)
            self._covered_until = to_minute(readings.end)
        last_fills = stretch.fills.start_minutes[-1:]
        self._is_tail_filled = bool((last_fills >= self._covered_until).any())

    def close(self) -> None:
        if self._covered_until < self._end:
            self.findings.append(Finding(GAP, self._covered_until, self._end, is_filled=self._is_tail_filled))
        self.findings.sort(key=lambda finding: (-finding.minutes, -finding.start_minute))

    @property
    def expected_minutes(self) -> int:
        """Time before the meter's first reading, and time for which none is due yet, does not count."""
        return self._end - self._start

    @property
    def missing_minutes(self) -> int:
        return sum(finding.minutes for finding in self.findings if finding.kind == GAP)

    @property
    def complete_share(self) -> float | None:
        return 1 - self.missing_minutes / self.expected_minutes if self.expected_minutes else None

    @property
    def dropped_count(self) -> int:
        return sum(finding.reading_count for finding in self.findings)

    @property
    def counts(self) -> Counter[str]:
        return Counter(finding.kind for finding in self.findings)


def _due_until(meter: Meter, now: datetime) -> datetime | None:
    """The time since the last reading is a gap only once the next is overdue."""
    building, last = meter.building, meter.readings_end
    allowed = timedelta(minutes=(meter.minutes or 0) + building.silent_after_minutes)
    return building.clock(now) if last and building.clock(now) - last > allowed else last


def _gaps(stretch: Stretch, starts: Ints, ends: Ints) -> list[Finding]:
    filled = stretch.are_filled(starts, ends)
    return [
        Finding(GAP, start, end, is_filled=is_filled)
        for start, end, is_filled in zip(starts.tolist(), ends.tolist(), filled.tolist(), strict=True)
    ]


def _dropped(stretch: Stretch) -> list[Finding]:
    rows = np.flatnonzero(stretch.verdicts != Verdict.KEPT)
    if not len(rows):
        return []
    dropped, verdicts = stretch.readings.select(rows), stretch.verdicts[rows]
    # A fault or an exclusion goes on through a gap, but spikes on either side of one are apart.
    is_spike = np.isin(verdicts[1:], [Verdict.OUTLIER, Verdict.IMPOSSIBLE])
    is_apart = is_spike & (dropped.start_minutes[1:] > dropped.end_minutes[:-1])
    firsts = np.flatnonzero(np.append(True, (np.diff(rows) > 1) | (np.diff(verdicts) != 0) | is_apart))
    counts = np.diff(firsts, append=len(rows))
    starts, ends = dropped.start_minutes[firsts], dropped.end_minutes[firsts + counts - 1]
    lows, highs = np.minimum.reduceat(dropped.values, firsts), np.maximum.reduceat(dropped.values, firsts)
    columns = (starts, ends, counts, np.where(-lows > highs, lows, highs), stretch.are_filled(starts, ends))
    return [
        Finding(Verdict(verdict).name.lower(), *fields)
        for verdict, *fields in zip(*(each.tolist() for each in (verdicts[firsts], *columns)), strict=True)
    ]
