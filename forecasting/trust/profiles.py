"""A meter's mean day, by weekday and by month."""

from dataclasses import dataclass

import numpy as np

from forecasting.series.averages import ratio
from forecasting.series.calendars import Calendar, DayKind
from forecasting.series.days import DayLayout
from forecasting.series.grid import Floats, Ints, local_day
from forecasting.series.intervals import IntervalSeries


@dataclass(frozen=True, eq=False)
class LoadProfiles:
    """Mean load in each hour of the wall clock; NaN without readings. Holidays are left out."""

    by_weekday_kw: Floats  # 7 by 24, from Monday.
    by_month_kw: Floats  # 12 by 24, from January. Working days only.


def load_profiles(readings: IntervalSeries, calendar: Calendar) -> LoadProfiles:
    if not readings:
        return LoadProfiles(np.full((7, 24), np.nan), np.full((12, 24), np.nan))
    first_day = local_day(readings.start, calendar.timezone)
    days = (local_day(readings.end, calendar.timezone) - first_day).days + 1
    layout = DayLayout.of(first_day, days, calendar.timezone, 60)
    labels = calendar.label_days(first_day, days)
    kw = np.where(labels.holidays[:, None], np.nan, layout.fold(readings.mean_over(layout.grid)))
    months = (np.datetime64(first_day) + np.arange(days)).astype("datetime64[M]").astype(np.int64) % 12
    working = labels.kinds == DayKind.WORKING
    return LoadProfiles(_means_kw(kw, labels.weekdays, 7), _means_kw(kw[working], months[working], 12))


def _means_kw(kw: Floats, groups: Ints, count: int) -> Floats:
    members = (groups == np.arange(count)[:, None]).astype(float)
    return ratio(members @ np.nan_to_num(kw), members @ ~np.isnan(kw))
