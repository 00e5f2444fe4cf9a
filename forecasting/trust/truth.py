"""The readings that a forecast can fairly be held to."""

import zlib
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from forecasting.load.history import History
from forecasting.series import faults
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans

_USUAL_PERIOD = timedelta(days=28)


class Truth:
    """Readings less exclusions, impossible values, and stuck or dead runs.

    Outliers stay and gaps are not filled: a real peak that the forecast missed is an error.
    What is said of a period rests on no reading after its end.
    """

    def __init__(self, history: History) -> None:
        self._readings, self._exclusions = history.load_kw, history.exclusions

    def actual_kw(self, grid: Grid) -> Floats:
        recent = self._recent(grid.end)
        real = recent.select(~faults.impossible(recent, faults.absurd_size(recent)))
        actual_kw = real.mean_over(grid)
        faulty = [(fault.start, fault.end) for fault in self._faults_in(grid)]
        actual_kw[grid.touched_by([*faulty, *self._exclusions])] = np.nan
        return actual_kw

    def usual_kw(self, end: datetime) -> float:
        """Return the mean size of the load over four weeks."""
        recent = faults.possible(self._recent(end))
        return float(np.average(np.abs(recent.values), weights=recent.minutes)) if recent else 0.0

    def checksum(self, start: datetime, end: datetime) -> int:
        """Return a number that changes with the period's readings and exclusions."""
        readings = self._readings.overlapping(start, end)
        excluded = sorted(
            (max(first, start).timestamp(), min(last, end).timestamp())
            for first, last in self._exclusions
            if first < end and last > start
        )
        parts = (readings.start_minutes, readings.minutes, readings.values, np.array(excluded))
        return zlib.crc32(b"".join(part.tobytes() for part in parts))

    def normal_readings(self) -> IntervalSeries:
        """Return the whole history, judged with hindsight."""
        real = faults.possible(self._readings)
        faulty = [(fault.start, fault.end) for fault in self._faults]
        return real.select(~Spans.of_periods([*faulty, *self._exclusions]).touch(real))

    def _recent(self, end: datetime) -> IntervalSeries:
        return self._readings.overlapping(end - _USUAL_PERIOD, end)

    def _faults_in(self, grid: Grid) -> list[faults.MeterFault]:
        found = [fault for fault in self._faults if fault.start < grid.end and fault.end > grid.start]
        if any(fault.end > grid.end for fault in found):  # It may have taken later readings to tell.
            return faults.find_faults(self._readings.ended_by(grid.end))
        return found

    @cached_property
    def _faults(self) -> list[faults.MeterFault]:
        return faults.find_faults(self._readings)
