"""The usual shape of a day, as it was known on each earlier day."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from forecasting.series.averages import fading_means, latest_known, or_else, trailing_medians
from forecasting.series.calendars import DayLabels
from forecasting.series.grid import Floats, Ints

LIKE_DAY_ALPHA = 0.35
SLOW_ALPHA = 0.1
WEEKDAY_ALPHA = 0.3
MEDIAN_DAYS = 7


class LikeDays:
    """A running summary, slot by slot, of the days that share a label."""

    def __init__(self, rows: Floats, labels: Ints, summarise: Callable[[Floats], Floats]) -> None:
        """`summarise` gives the summary of the first 0, 1, ... all of the rows that it is given."""
        members = labels[: len(rows)] == np.arange(labels.max() + 1)[:, None]
        summaries = [summarise(rows[member]) for member in members]
        offsets = np.cumsum([0] + [len(summary) for summary in summaries[:-1]])
        self._labels = labels
        self._summaries = np.concatenate(summaries)
        self._positions = offsets[:, None] + np.cumsum(members, axis=1) - members

    def ahead(self, days: int) -> Floats:
        """Return for each day the summary, at its start, of days like the one that is `days` later."""
        origins = np.arange(self._positions.shape[1])
        return self._summaries[self._positions[self._labels[origins + days], origins]]


@dataclass(frozen=True)
class Profiles:
    like_days: LikeDays
    any_day: LikeDays
    others: dict[str, LikeDays]

    @classmethod
    def of(cls, kw: Floats, labels: DayLabels) -> Self:
        kinds, weekdays = labels.kinds, labels.like_weekdays
        fast_mean = partial(fading_means, alpha=LIKE_DAY_ALPHA)
        others = {
            "like_day_median": LikeDays(kw, kinds, partial(trailing_medians, count=MEDIAN_DAYS)),
            "weekday_mean": LikeDays(kw, weekdays, partial(fading_means, alpha=WEEKDAY_ALPHA)),
            "slow_mean": LikeDays(kw, kinds, partial(fading_means, alpha=SLOW_ALPHA)),
            "last_like_day": LikeDays(kw, kinds, latest_known),
            "last_same_weekday": LikeDays(kw, weekdays, latest_known),
        }
        return cls(LikeDays(kw, kinds, fast_mean), LikeDays(kw, np.zeros_like(kinds), fast_mean), others)

    def ahead(self, days: int) -> tuple[Floats, dict[str, Floats]]:
        """Return the profile [kW] of the day that is `days` after each day, and the summaries by name."""
        any_day_kw = self.any_day.ahead(days)
        mean_kw = or_else(self.like_days.ahead(days), any_day_kw)
        parts_kw = {name: or_else(summary.ahead(days), mean_kw) for name, summary in self.others.items()}
        profile_kw = (mean_kw + parts_kw["like_day_median"] + parts_kw["weekday_mean"]) / 3
        return profile_kw, {"like_day_mean": mean_kw, "any_day_mean": any_day_kw, **parts_kw}
