"""One channel's cells of a table, and what they come to as load, as weather or as they stand."""

from dataclasses import dataclass, replace

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats import registers
from buildings.metering.formats.assembly import Rows, load_reading, weather_reading
from buildings.metering.formats.channels import Reading
from buildings.metering.formats.instants import (
    ROUNDED,
    instants_reading,
    instants_weather_reading,
    keep_no_interval,
)
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.times import Times
from forecasting.series.grid import Floats, Ints


@dataclass(frozen=True, eq=False)
class Cells:
    """A time, a value and a line for each interval, in the file's order."""

    times: Times
    values: Floats
    lines: Ints

    @classmethod
    def of_days(cls, midnights: Times, values: Floats, lines: Ints, step_minutes: int) -> "Cells":
        """`values` has a row for each day, and a column for each of its intervals."""
        day_count, width = values.shape
        times = midnights.select(np.repeat(np.arange(day_count), width))
        elapsed = np.tile(np.arange(width) * step_minutes, day_count)
        times = replace(
            times,
            wall_minutes=times.wall_minutes + elapsed,
            minutes=np.full(len(elapsed), step_minutes),
            stamp="start",
            midnights=times.wall_minutes,
        )
        kept = ~times.beyond_their_day(values.ravel())
        return cls(times.select(kept), values.ravel()[kept], np.repeat(lines, width)[kept])

    def as_load(
        self, name: str, unit: str, options: Options, report: Report, *, is_register: bool
    ) -> Reading:
        """Times that have seconds and fit no interval are read as instants after all."""
        times = self.times
        if not times.are_instants and options.values != "changes":
            is_uneven = times.odd_seconds is not None and keep_no_interval(times.wall_seconds)
            own = report.fork()
            if is_uneven:
                own.warn(
                    "The times keep no interval. If each value holds until the next, use --values changes."
                )
            try:
                return self._as_intervals(name, unit, options, own, is_register)
            except InputError:
                if not is_uneven:
                    raise
        report = replace(report, assumptions=[text for text in report.assumptions if text != ROUNDED])
        instants = times.to_instants(self.values, self.lines, options, report)
        are_ends = (options.stamp or times.stamp) == "end"
        return instants_reading(
            name, instants, unit, options, report, are_ends=are_ends, is_register=is_register
        )

    def as_weather(self, name: str, unit: str, options: Options, report: Report) -> Reading:
        if self.times.are_instants:
            instants = self.times.to_instants(self.values, self.lines, options, report)
            return instants_weather_reading(name, instants, unit, options, report)
        times = replace(self.times, stamp=self.times.stamp or "start")
        rows, are_ends = times.to_rows(self.values, self.lines, options, report)
        return weather_reading(name, rows, unit, report, are_ends=are_ends)

    def as_rows(self, options: Options, report: Report) -> tuple[Rows, bool]:
        """Return them unconverted and in UTC, and whether their moments are ends."""
        if not self.times.are_instants:
            return self.times.to_rows(self.values, self.lines, options, report)
        report.assume("Of what is neither load nor outdoor temperature, each minute's last value counts.")
        last = self.times.to_instants(self.values, self.lines, options, report).last_of_each(60)
        return Rows(last.seconds // 60, last.values, last.lines), False

    def run_up(self, report: Report) -> bool:
        """Whether the values alone show a running register."""
        return registers.is_register(*self._oldest_first(), report)

    def never_fall(self) -> bool:
        values, _ = self._oldest_first()
        return len(values) > 1 and not (np.diff(values) < 0).any()

    def _as_intervals(
        self, name: str, unit: str, options: Options, report: Report, is_register: bool
    ) -> Reading:
        times = self.times
        if is_register and times.minutes is None:
            times, options = replace(times, stamp="start"), replace(options, stamp="")
        rows, are_ends = times.to_rows(self.values, self.lines, options, report)
        return load_reading(name, rows, unit, report, are_ends=are_ends, is_register=is_register)

    def _oldest_first(self) -> tuple[Floats, int]:
        """Return the known values, and the minutes that they span."""
        known = np.flatnonzero(~np.isnan(self.values))
        if not len(known):
            return self.values[known], 0
        span_minutes = int(self.times.wall_minutes[known[-1]] - self.times.wall_minutes[known[0]])
        return self.values[known][:: -1 if span_minutes < 0 else 1], abs(span_minutes)
