"""Which nomination each of an event's intervals falls under."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache
from itertools import accumulate

from buildings.nominations.models import Nomination
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_numbered
from buildings.settlements.models import Settlement
from forecasting.series.grid import Grid

_DAY = timedelta(days=1)


class Commitments:
    def __init__(self, programme: Programme) -> None:
        self._programme, self._calendar = programme, calendar_of(programme)
        self.terms = cache(lambda number: terms_numbered(programme, number))

    def covering(self, settlement: Settlement, minutes: Sequence[int]) -> list[Nomination | None]:
        """Return for each interval the frozen nomination whose window holds the event's first minute in it."""
        grid = Grid(settlement.start, 1, sum(minutes))
        found: list[Nomination | None] = [None] * len(minutes)
        near = {"first_day__lte": settlement.day + _DAY, "last_day__gte": settlement.day - _DAY}
        for each in self._programme.nominations.filter(frozen_at__isnull=False, **near).defer("curve"):
            calendar = replace(self._calendar, timezone=each.timezone)
            days = self.terms(each.terms_number).window_days(each.hours, grid, calendar)
            for place, minute in enumerate(accumulate(minutes[:-1], initial=0)):
                if (day := days[minute]) and each.first_day <= day <= each.last_day:
                    found[place] = each
        return found
