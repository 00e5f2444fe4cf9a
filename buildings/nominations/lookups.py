"""What has been nominated, for those who call events."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_numbered
from forecasting.series.grid import Grid, local_day

_DAY = timedelta(days=1)


def nominated_kw(
    programme: Programme, start: datetime, end: datetime, building_ids: list[int] | None = None
) -> float | None:
    """Return the lowest nomination, frozen or not, whose window the period touches. None: it touches none.

    With `building_ids`, return those buildings' share of it.
    """
    if end <= start:
        return None
    calendar = calendar_of(programme)
    # Hours past midnight belong to the day before, and a nomination's own clock may be a day apart.
    first, last = local_day(start, calendar.timezone) - 2 * _DAY, local_day(end, calendar.timezone) + _DAY
    nominations = list(programme.nominations.filter(first_day__lte=last, last_day__gte=first).order_by("kw"))
    terms = {
        number: terms_numbered(programme, number) for number in {each.terms_number for each in nominations}
    }
    grid = Grid.spanning(start, end, int(np.gcd.reduce([15, start.minute, end.minute])))
    for each in nominations:
        own = replace(calendar, timezone=each.timezone)  # The programme's zone may have changed since.
        days = terms[each.terms_number].window_days(each.hours, grid, own)
        if any(day and each.first_day <= day <= each.last_day for day in days):
            shares = each.shares.filter(building__in=building_ids or [])
            return each.kw if building_ids is None else sum(share.kw for share in shares)
    return None
