"""A meter's readings beside what cleaning does to them, by the code that feeds the models."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from django.db.models import Min

from buildings.metering import blocks
from buildings.metering.calendars import excluded_periods
from buildings.metering.limits import LONGEST_MINUTES
from buildings.metering.models import Meter
from buildings.metering.temperatures import COLDEST_C, HOTTEST_C
from forecasting.load.cycles import LONGEST_CYCLE_DAYS, Cycle, cycle_of
from forecasting.load.forecaster import HISTORY_DAYS
from forecasting.load.history import History
from forecasting.load.table import DayTable, TableSettings
from forecasting.series.calendars import Calendar
from forecasting.series.cleaning import Verdict
from forecasting.series.fences import TUKEY_K
from forecasting.series.grid import Flags, Ints, local_day, local_midnight, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.runs import Spans

_READ_AT_A_TIME = timedelta(days=100)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive readings, and what cleaning made of them."""

    readings: IntervalSeries
    verdicts: Ints  # A Verdict for each.
    fills: IntervalSeries

    @cached_property
    def cleaned(self) -> IntervalSeries:
        return IntervalSeries.overlay([self.given(Verdict.KEPT), self.fills])

    def given(self, verdict: Verdict) -> IntervalSeries:
        return self.readings.select(self.verdicts == verdict)

    def are_filled(self, starts: Ints, ends: Ints) -> Flags:
        return Spans(self.fills.start_minutes, self.fills.end_minutes).overlap(starts, ends)

    def starting_in(self, start: datetime, end: datetime) -> "Stretch":
        rows = _starting_in(self.readings, start, end)
        fills = self.fills.select(_starting_in(self.fills, start, end))
        return Stretch(self.readings.select(rows), self.verdicts[rows], fills)


def raw_readings(meter: Meter, start: datetime, end: datetime) -> Iterator[IntervalSeries]:
    """Yield the readings that start in the period, oldest first, a few months at a time."""
    if meter.readings_start is None or meter.readings_end is None:
        return
    start, end = max(start, meter.readings_start), min(end, meter.readings_end)
    while start < end:
        until = min(start + _READ_AT_A_TIME, end)
        readings = blocks.read(meter, start, until)
        yield readings.select(_starting_in(readings, start, until))
        start = until


def stretches(meter: Meter, start: datetime, end: datetime, now: datetime) -> Iterator[Stretch]:
    """Yield the readings that start in the period, oldest first. No verdict depends on the period asked for."""
    if meter.kind != Meter.Kind.TEMPERATURE:
        yield from _load_stretches(meter, start, end, now)
        return
    for readings in raw_readings(meter, start, end):
        possible = (readings.values > COLDEST_C) & (readings.values < HOTTEST_C)
        yield Stretch(readings, np.where(possible, Verdict.KEPT, Verdict.IMPOSSIBLE), IntervalSeries.empty())


def _load_stretches(meter: Meter, start: datetime, end: datetime, now: datetime) -> Iterator[Stretch]:
    """Clean the days that today's models learn from as they do, and older ones as the fits of their time did."""
    if meter.readings_start is None or meter.readings_end is None:
        return
    building, zone = meter.building, meter.building.timezone
    present = max(building.clock(now), meter.readings_end)
    latest = _history(
        meter, present - timedelta(days=HISTORY_DAYS + 2), present + timedelta(days=LONGEST_CYCLE_DAYS)
    )
    cycles = [cycle_of(local_day(present, zone), latest)]
    while local_midnight(cycles[-1].first_training_day, zone) > max(start, meter.readings_start):
        cycles.append(Cycle(cycles[-1].first_training_day, days=0))
    step = building.resources.filter(retired_at=None).aggregate(step=Min("programme__interval_minutes"))[
        "step"
    ]
    settings = TableSettings.for_step(step or 60, weather_known=False, tukey_k=TUKEY_K)
    for cycle in reversed(cycles):
        since, until = (local_midnight(day, zone) for day in (cycle.first_training_day, cycle.first_day))
        if since - timedelta(minutes=LONGEST_MINUTES) >= end:
            return
        history = latest if cycle is cycles[0] else _history(meter, since, until)
        if history.load_kw:
            cleaned = DayTable.build(history, cycle, settings, known_by=None).cleaned
            yield Stretch(cleaned.readings, cleaned.verdicts(), cleaned.fills).starting_in(start, end)


def _history(meter: Meter, start: datetime, end: datetime) -> History:
    """Leave out holidays and weather, which play no part in cleaning."""
    return History(
        load_kw=blocks.read(meter, start, end),
        calendar=Calendar(meter.building.timezone),
        exclusions=excluded_periods(meter.building, start, end),
    )


def _starting_in(series: IntervalSeries, start: datetime, end: datetime) -> slice:
    return slice(*np.searchsorted(series.start_minutes, [to_minute(start), to_minute(end)]).tolist())
