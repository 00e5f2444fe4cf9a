"""Whether load rose suspiciously in an adjustment window, which would raise the baseline and the payment."""

from dataclasses import dataclass

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.parts import DayOfAdjustment
from forecasting.baselines.matching.windows import PlacedWindows, flags_at
from forecasting.series.averages import or_else, row_means, shifted, trailing_medians
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Ints

HISTORY_DAYS = 90
MIN_DAYS = 12
SPREADS = 3.0  # How far above the expected load is too far.
LEAST_RISE = 0.05  # Of the expected load. At a very steady building, less would be flagged and worth nothing.
_USUAL_OF_DAYS = 7
_BASE_TEMP_C = 15.5
_PENALTY = 2.0
_NORMAL_P80 = 1.2816  # Of the size of a standard normal error.


@dataclass(frozen=True)
class WindowCheck:
    """Means over the part of the window that the adjustment used."""

    metered_kw: float
    expected_kw: float
    limit_kw: float
    day_count: int
    allows_for_weather: bool

    @property
    def is_suspicious(self) -> bool:
        return self.metered_kw > self.limit_kw


def check_window(case: Case, adjustment: DayOfAdjustment) -> WindowCheck | None:
    """Return None with too few earlier days to know what is usual.

    A day's departure from the like days before it is explained by the last one's departure, the weekday and
    the temperature. What that left unexplained on earlier days sets the limit.
    """
    windows = PlacedWindows.of(case, adjustment.windows)
    usable = np.isfinite(windows.metered_kw(case))
    if not usable.any():
        return None
    offsets, shares = windows.offsets[usable], windows.minutes[usable] / windows.minutes[usable].sum()
    days = np.append(_like_days(case, offsets), case.day)
    if len(days) <= MIN_DAYS:
        return None
    kw = case.at(case.kw, days, offsets) @ shares
    departures_kw = _departures(kw[:, None])[:, 0]
    weather = _weather(case, days, offsets)
    weekdays = case.labels.like_weekdays[days]
    continuous = np.column_stack([or_else(shifted(departures_kw, 1), 0), weather])
    inputs = np.column_stack(
        [continuous / np.maximum(continuous[:-1].std(axis=0), 1e-9), weekdays[:, None] == np.unique(weekdays)]
    )
    # The first day has none before it to depart from.
    explained_kw, errors_kw = _fit(inputs[1:], departures_kw[1:-1])
    expected_kw = float(kw[-1] - departures_kw[-1] + explained_kw)
    spread_kw = float(np.quantile(np.abs(errors_kw), 0.8)) / _NORMAL_P80
    margin_kw = max(SPREADS * spread_kw, LEAST_RISE * abs(expected_kw), 1e-6)
    return WindowCheck(float(kw[-1]), expected_kw, expected_kw + margin_kw, len(days) - 1, bool(weather.size))


def _like_days(case: Case, offsets: Ints) -> Ints:
    working = case.labels.kinds[: case.day + 1] == DayKind.WORKING
    days = np.flatnonzero((working[:-1] == working[-1]) & ~case.in_event[: case.day].any(axis=1))
    days = days[days >= case.day - HISTORY_DAYS]
    spoilt = np.isnan(case.at(case.kw, days, offsets)) | flags_at(case, case.excluded, days, offsets)
    return days[~spoilt.any(axis=1)]


def _departures(rows: Floats) -> Floats:
    return or_else(rows - trailing_medians(rows, _USUAL_OF_DAYS)[:-1], 0)


def _weather(case: Case, days: Ints, offsets: Ints) -> Floats:
    """Return how unusual each day's need of cooling and of heating was, and the day's before."""
    nothing = np.zeros((len(days), 0))
    if "temp_c" not in case.weather:
        return nothing
    temp_c = row_means(case.at(case.weather["temp_c"], days, offsets))
    if np.isnan(temp_c[-1]) or np.isfinite(temp_c).sum() <= MIN_DAYS:
        return nothing
    unusual_c = _departures(np.maximum(np.column_stack([temp_c - _BASE_TEMP_C, _BASE_TEMP_C - temp_c]), 0))
    # A need that earlier days never had cannot be learnt, and scaling by its spread would blow it up.
    unusual_c = np.where(unusual_c[:-1].std(axis=0) > 0.2, unusual_c, 0)
    return np.column_stack([unusual_c, or_else(shifted(unusual_c, 1), 0)])


def _fit(inputs: Floats, targets_kw: Floats) -> tuple[float, Floats]:
    """Return the last row's prediction, and each other row's error had it been left out."""
    past, weights = inputs[:-1], np.ones(len(targets_kw))
    for _ in range(3):  # Reweighting gives a freak day little say.
        solver = np.linalg.solve(
            past.T @ (past * weights[:, None]) + _PENALTY * np.eye(past.shape[1]), past.T * weights
        )
        errors_kw = (targets_kw - past @ solver @ targets_kw) / (1 - np.einsum("df,fd->d", past, solver))
        usual_kw = max(2 * float(np.median(np.abs(errors_kw))), 1e-9)
        weights = usual_kw / np.maximum(np.abs(errors_kw), usual_kw)
    return float(inputs[-1] @ solver @ targets_kw), errors_kw
