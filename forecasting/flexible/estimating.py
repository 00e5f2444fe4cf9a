"""Estimates over time, each from the latest fit that was made before it."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from forecasting.flexible.hours import Hours
from forecasting.flexible.model import ChangePointModel, Estimate
from forecasting.load.history import History
from forecasting.series.grid import local_midnight, to_minute
from forecasting.series.intervals import IntervalSeries

REFIT_DAYS = 14

Fits = Mapping[date, ChangePointModel | None]  # By the first day that each serves. None: it could not tell.


def fit_day_of(day: date) -> date:
    """Return the first day of the fit that serves this one. The calendar decides, so a replay agrees with live."""
    return day - timedelta(days=(day.toordinal() - 1) % REFIT_DAYS)  # Day 1 was a Monday.


def fit_days(first: date, last: date) -> list[date]:
    start = fit_day_of(first)
    return [start + timedelta(days=days) for days in range(0, (last - start).days + 1, REFIT_DAYS)]


def estimate(readings: IntervalSeries, history: History, fits: Fits) -> Estimate:
    """Return the heating and cooling part of each of these readings of total load; NaN where it cannot be told."""
    kw, low_kw, high_kw = np.full((3, len(readings)), np.nan)
    if readings:
        hours = Hours.spanning(history, readings.start, readings.end)
        positions = (readings.start_minutes - to_minute(hours.grid.start)) // 60
        days = sorted(fits)
        starts = [to_minute(local_midnight(day, history.calendar.timezone)) for day in days]
        served_by = np.searchsorted(starts, readings.start_minutes, "right") - 1
        for number, day in enumerate(days):
            if (model := fits[day]) and (rows := served_by == number).any():
                at = positions[rows]
                part = model.estimate(
                    readings.values[rows], hours.slots[at], hours.felt_c[model.lag_hours][at]
                )
                kw[rows], low_kw[rows], high_kw[rows] = part.kw, part.low_kw, part.high_kw
    return Estimate(kw, low_kw, high_kw)
