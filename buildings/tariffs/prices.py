"""What a building pays for energy in each interval."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from buildings.portfolio.models import Building
from buildings.tariffs.models import Period, Tariff
from forecasting.series.averages import or_else
from forecasting.series.calendars import SUNDAY, Calendar
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, Ints
from forecasting.series.intervals import IntervalSeries

_EPOCH_DAY = date(1970, 1, 1)


def tariff_of(building: Building) -> Tariff | None:
    return Tariff.objects.filter(supplies__building=building).first()


def currency_of(building: Building) -> str | None:
    tariff = tariff_of(building)
    return tariff.currency if tariff else None


def prices_per_kwh(building: Building, grid: Grid) -> Floats | None:
    """Return each interval's mean price; NaN unless all of it is priced, and None without a tariff."""
    tariff = tariff_of(building)
    if tariff is None:
        return None
    by_minute = Grid(grid.start, 1, grid.count * grid.minutes)
    files = tariff.files.filter(end__gt=grid.start, start__lt=grid.end)
    prices = _entered_per_kwh(tariff, building, by_minute)
    for file in files:
        uploaded = IntervalSeries.of(file.start_minutes, file.minutes, file.prices_per_kwh)
        prices = or_else(uploaded.mean_over(by_minute), prices)
    return prices.reshape(grid.count, grid.minutes).mean(axis=1).round(10)


def covered(period: Period, minutes: Ints, months: Ints, weekdays: Ints) -> Flags:
    """Return which `minutes` it covers. They count from the first of the days that the others describe."""
    first, last = (clock.hour * 60 + clock.minute for clock in (period.start, period.end))
    days, into_period = np.divmod(minutes - first, MINUTES_PER_DAY)
    is_its_day = np.isin(months, period.months) & np.isin(weekdays, period.weekdays)
    return is_its_day[days] & (into_period < ((last - first) % MINUTES_PER_DAY or MINUTES_PER_DAY))


def _entered_per_kwh(tariff: Tariff, building: Building, grid: Grid) -> Floats:
    standard = tariff.standard_price_per_kwh
    prices = np.full(grid.count, np.nan if standard is None else standard)
    if not grid.count:
        return prices
    wall = wall_minutes(grid.start_minutes, building.timezone)
    first, last = int(wall.min()) // MINUTES_PER_DAY - 1, int(wall.max()) // MINUTES_PER_DAY
    days = [_EPOCH_DAY + timedelta(days=number) for number in range(first, last + 1)]
    months, weekdays = np.array([day.month for day in days]), _weekdays(tariff, building, days)
    for period in tariff.periods.all():  # Where two overlap, the later counts.
        prices[covered(period, wall - first * MINUTES_PER_DAY, months, weekdays)] = period.price_per_kwh
    return prices


def _weekdays(tariff: Tariff, building: Building, days: Sequence[date]) -> Ints:
    weekdays = np.array([day.weekday() for day in days])
    if tariff.holidays_as_sundays:
        calendar = Calendar(building.timezone, building.country, building.subdivision)
        weekdays[calendar.label_days(days[0], len(days)).holidays] = SUNDAY
    return weekdays
