"""What the same time last year says of a day. It knows the seasons and the terms; recent days do not."""

import numpy as np

from forecasting.series.averages import fading_means, or_else, ratio, row_means, shifted
from forecasting.series.calendars import DayLabels
from forecasting.series.grid import Floats

YEAR_DAYS = 364  # The same weekday.
WIDTH_DAYS = 5.0
MAX_GROWTH = 2.0
TRUSTED_ERROR_RATIO = 1.6
_OFFSETS = np.arange(-12, 13)
_WEIGHTS = np.exp(-0.5 * (_OFFSETS / WIDTH_DAYS) ** 2) * np.where(_OFFSETS % 7 == 0, 2, 1)


def season_weight(days: int) -> float:
    """Return last year's weight beside that of recent days, this far ahead."""
    return float(np.interp(days, (0, 10, 55), (0.08, 0.3, 0.55)))


class LastYear:
    def __init__(self, kw: Floats, labels: DayLabels) -> None:
        level_kw = fading_means(row_means(kw)[:, None], 0.05)[:-1]
        growth = ratio(level_kw, shifted(level_kw, YEAR_DAYS))
        self._growth = np.where((growth > 1 / MAX_GROWTH) & (growth < MAX_GROWTH), growth, np.nan)
        # For each labelled day, the like days around it a year before. All are long past at any origin.
        days = np.arange(YEAR_DAYS - _OFFSETS[0], len(labels.kinds))
        totals_kw, weights = np.zeros((2, len(labels.kinds), kw.shape[1]))
        known, filled_kw = ~np.isnan(kw), or_else(kw, 0)
        for offset, weight in zip(_OFFSETS, _WEIGHTS, strict=True):
            earlier = days - YEAR_DAYS + offset
            alike = weight * (labels.kinds[earlier] == labels.kinds[days])[:, None]
            totals_kw[days] += alike * filled_kw[earlier]
            weights[days] += alike * known[earlier]
        self._like_days_kw = ratio(totals_kw, weights)

    def trust(self, kw: Floats, surprise_kw: Floats) -> Floats:
        """Return for each day 1, or less where last year has lately been far worse than the profile."""
        errors_kw = kw - self.ahead(0)
        own_kw, profiles_kw = (
            fading_means(row_means(np.abs(each))[:, None], 0.1)[:-1] for each in (errors_kw, surprise_kw)
        )
        return np.minimum(or_else(ratio(TRUSTED_ERROR_RATIO * profiles_kw, own_kw), 1.0), 1) ** 2

    def ahead(self, days: int) -> Floats:
        """Return for each day last year's load `days` later, at today's level. NaN if it is unknown or far off."""
        return self._like_days_kw[days : days + len(self._growth)] * self._growth
