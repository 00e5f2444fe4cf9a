"""A made-up building whose load is set hour by hour."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching import RULES
from forecasting.baselines.record import Record
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries

# The worked examples' event day, from 10:00.
WARM, HOT = [195, 205, 215, 225, 150, 160], [260, 270, 280, 290, 150, 160]
NEW_YORK = Calendar("America/New_York", "US", "NY")
LONDON = Calendar("Europe/London", "GB", "ENG")


class Building:
    """Draws 100 kW until told otherwise. Times are local, in 2025: "07-16 14:00"."""

    def __init__(self, first="03-20", last="07-18", minutes=60, calendar=NEW_YORK):
        self.calendar = calendar
        self.grid = Grid.of_days(day(first), day(last), calendar.timezone, minutes)
        self.kw = np.full(self.grid.count, 100.0)
        self.events, self.exclusions, self.weather = [], [], {}

    def period(self, start, hours):
        moment = datetime.fromisoformat(f"2025-{start}").replace(tzinfo=ZoneInfo(self.calendar.timezone))
        return moment.astimezone(UTC), moment.astimezone(UTC) + timedelta(hours=hours)

    def draw(self, start, hours, kw):
        self.kw[self.grid.touched_by([self.period(start, hours)])] = kw
        return self

    def event(self, start, hours=2, kw=10):
        self.events.append(self.period(start, hours))
        return self.draw(start, hours, kw)

    def case(self, start="07-16 14:00", hours=2, dispatched=None):
        event = self.period(start, hours)
        load_kw = IntervalSeries.on_grid(self.grid, self.kw)
        events = tuple(sorted({*self.events, event}))
        record = Record(load_kw, self.calendar, events, tuple(self.exclusions), self.weather)
        return Case.of(record, event, dispatched and self.period(dispatched, 0)[0])

    def baseline(self, name, *args, **kwargs):
        return RULES[name](self.case(*args, **kwargs))


def day(text):
    return date.fromisoformat(f"2025-{text}")


def used(baseline):
    return " ".join(f"{use.day:%m-%d}" for use in baseline.days if use.weight)


def reason(baseline, text):
    return next(use.reason for use in baseline.days if use.day == day(text))
