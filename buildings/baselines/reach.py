"""How many days of history each method can use, so that no more are read."""

import math

from forecasting.baselines import gaming
from forecasting.baselines.matching import Rule
from forecasting.baselines.matching.parts import DayClass
from forecasting.baselines.result import Method
from forecasting.baselines.same_day import MAX_DAYS

_MARGIN_DAYS = 2  # A window or a lag may reach back from the oldest day.
_HOLIDAYS_DAYS = 21


def history_days(method: Method, *, is_working_day: bool) -> int:
    if isinstance(method, Rule):
        least = gaming.HISTORY_DAYS if method.adjustment else 0
        return max(least, *map(_calendar_days, method.day_classes)) + _MARGIN_DAYS
    own_days = getattr(method, "history_days", None) or getattr(method, "lookback_days", None)
    return (own_days or _spanned_by(MAX_DAYS, 5 if is_working_day else 2)) + _MARGIN_DAYS


def _calendar_days(like: DayClass) -> int:
    if like.lookback_counts == "calendar_days":
        return like.lookback_days
    return _spanned_by(like.lookback_days, sum(5 if kind == "working" else 1 for kind in set(like.kinds)))


def _spanned_by(like_days: int, each_week: int) -> int:
    return math.ceil(like_days * 7 / each_week) + _HOLIDAYS_DAYS
