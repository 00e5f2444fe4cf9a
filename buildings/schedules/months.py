"""Stored outlooks on one grid, and what is firm in them through a daily window."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from django.db.models import Q, QuerySet

from buildings.portfolio.models import Building, Programme, Resource
from buildings.schedules.models import Outlook
from buildings.schedules.outlooks import CURRENT_FOR
from buildings.schedules.overview import mean_of_known
from forecasting.capacity.regridding import regridded
from forecasting.series.calendars import Calendar, DayKind
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid

_FIELDS = ("expected_kw", "firm_kw", "own_firm_kw")


@dataclass(frozen=True)
class Window:
    from_hour: int = 14
    to_hour: int = 18  # Not included.
    working_days_only: bool = True


@dataclass(frozen=True)
class Summary:
    """Availability over some hours. NaN where there are none, or one of them is unknown."""

    expected_kw: float  # The mean.
    mean_firm_kw: float
    firm_kw: float  # The lowest, so that it is firm in each of them.
    own_firm_kw: float  # The same without pooling.

    @property
    def pooling_gain_kw(self) -> float:
        return self.firm_kw - self.own_firm_kw


@dataclass(frozen=True)
class DayOutlook:
    day: date
    counts: bool  # Whether the window applies on it.
    in_window: Summary
    all_day: Summary


@dataclass(frozen=True)
class BuildingOutlook:
    building_id: int
    in_window: Summary
    share_kw: float  # In the portfolio's tightest hour, so these add up to its firm kW.


@dataclass(frozen=True)
class MonthOutlook:
    in_window: Summary
    tightest_at: datetime | None
    hour_count: int
    days: list[DayOutlook]
    buildings: list[BuildingOutlook]


def current_outlooks(outlooks: QuerySet[Outlook], clock: datetime) -> QuerySet[Outlook]:
    return outlooks.filter(
        origin__gt=clock - CURRENT_FOR, origin__lt=clock + CURRENT_FOR, resource__retired_at=None
    )


def left_out(
    outlooks: QuerySet[Outlook], clock: datetime, now: datetime, programme: Programme | None
) -> QuerySet[Building]:
    """Return the buildings of that time which have a resource, but none of these outlooks."""
    resources = Resource.objects.filter(retired_at=None)
    resources = resources.filter(programme=programme) if programme else resources
    of_that_time = Q(historic_until__gt=clock - CURRENT_FOR, historic_until__lt=clock + CURRENT_FOR)
    if now - clock < CURRENT_FOR:
        of_that_time |= Q(historic_until=None)
    buildings = Building.objects.filter(of_that_time, pk__in=resources.values("building"))
    return buildings.exclude(pk__in=outlooks.values("building"))


def month_outlook(
    outlooks: QuerySet[Outlook], first: date, last: date, window: Window, calendar: Calendar
) -> MonthOutlook:
    """Sum up these days, on the calendar's clock, in one query."""
    grid = Grid.of_days(first, last, calendar.timezone, 60)
    by_building = _by_building(outlooks, grid)
    stacked_kw = np.array([*by_building.values()]).reshape(-1, len(_FIELDS), grid.count)
    # A building with nothing to go on adds nothing, and does not make the others unknown.
    total_kw = np.where(np.isnan(stacked_kw).all(axis=0), np.nan, np.nansum(stacked_kw, axis=0))

    days, minutes = np.divmod(wall_minutes(grid.start_minutes, calendar.timezone), MINUTES_PER_DAY)
    days -= days[0]
    working = calendar.label_days(first, int(days[-1]) + 1).kinds == DayKind.WORKING
    counts = working | (not window.working_days_only)
    in_hours = (minutes >= 60 * window.from_hour) & (minutes < 60 * window.to_hour)
    chosen = in_hours & counts[days]

    summary = _summary(total_kw, chosen)
    tightest = None if np.isnan(summary.firm_kw) else int(np.argmin(np.where(chosen, total_kw[1], np.inf)))
    return MonthOutlook(
        summary,
        None if tightest is None else grid.start_of(tightest),
        int(chosen.sum()),
        [
            DayOutlook(
                first + timedelta(days=day),
                bool(counts[day]),
                _summary(total_kw, in_hours & (days == day)),
                _summary(total_kw, days == day),
            )
            for day in range(len(counts))
        ],
        [
            BuildingOutlook(pk, _summary(kw, chosen), np.nan if tightest is None else float(kw[1, tightest]))
            for pk, kw in by_building.items()
        ],
    )


def _by_building(outlooks: QuerySet[Outlook], grid: Grid) -> dict[int, Floats]:
    sums_kw: dict[int, Floats] = {}
    for building_id, origin, *arrays in outlooks.values_list("building", "origin", *_FIELDS).iterator(100):
        kw = regridded(np.array(arrays), Grid(origin, 60, len(arrays[0])), grid)
        if building_id in sums_kw:
            both_kw = np.array([kw, sums_kw[building_id]])
            kw = np.where(np.isnan(both_kw).all(axis=0), np.nan, np.nansum(both_kw, axis=0))
        sums_kw[building_id] = kw
    return sums_kw


def _summary(figures_kw: Floats, hours: Flags) -> Summary:
    if not hours.any():
        return Summary(np.nan, np.nan, np.nan, np.nan)
    expected_kw, firm_kw, own_firm_kw = figures_kw[:, hours]
    return Summary(
        mean_of_known(expected_kw), float(firm_kw.mean()), float(firm_kw.min()), float(own_firm_kw.min())
    )
