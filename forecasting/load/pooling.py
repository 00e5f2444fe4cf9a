"""The sum of several sites' forecasts, with a band of its own from their summed errors."""

from datetime import timedelta
from itertools import pairwise

import numpy as np

from forecasting.load.backtest import Rows
from forecasting.load.bands import ERROR_DAYS, MIN_ERROR_DAYS, band_offsets_kw, guided_offsets_kw
from forecasting.series.averages import or_else
from forecasting.series.calendars import Calendar, DayKind
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints, from_minute, local_day

SUM = "sum"
# A past day counts once this share of the sites has an error for it. The rest count as on forecast.
MIN_SITE_SHARE = 0.75
IN_STEP_SHARES = (0.85, 0.99)  # Of the sites' errors, what is left in their sum.


class Pool:
    """Running totals by interval, so that no more than one site's errors need be held at a time."""

    def __init__(self) -> None:
        self._start_minutes: Ints = np.zeros(0, np.int64)
        self._totals: dict[str, np.ndarray] = {
            "origin_minutes": np.zeros(0, np.int64),
            "sites": np.zeros(0),
            "kw": np.zeros(0),
            "offsets_kw": np.zeros((2, 0)),
            "untested_offsets_kw": np.zeros((2, 0)),
            "errors_kw": np.zeros((ERROR_DAYS, 0)),
            "error_sizes_kw": np.zeros(0),
            "error_sites": np.zeros((ERROR_DAYS, 0), np.int32),
        }

    def add(self, rows: Rows, past_errors_kw: np.ndarray) -> None:
        self._extend_to(rows.start_minutes)
        at, totals = np.searchsorted(self._start_minutes, rows.start_minutes), self._totals
        offsets_kw = or_else(np.array([rows.p10_kw, rows.p90_kw]) - rows.kw, 0)
        known = ~np.isnan(past_errors_kw)
        tested = known.sum(axis=0) >= MIN_ERROR_DAYS
        totals["origin_minutes"][at] = np.maximum(totals["origin_minutes"][at], rows.origin_minutes)
        totals["sites"][at] += ~np.isnan(rows.kw)
        totals["kw"][at] += or_else(rows.kw, 0)
        totals["offsets_kw"][:, at] += offsets_kw
        totals["untested_offsets_kw"][:, at] += offsets_kw * ~tested
        totals["errors_kw"][:, at] += np.where(known & tested, past_errors_kw, 0)
        totals["error_sizes_kw"][at] += np.where(known & tested, np.abs(past_errors_kw), 0).sum(axis=0)
        totals["error_sites"][:, at] += known & tested

    def rows(self, calendar: Calendar, minutes: int) -> Rows:
        """Return the sums. A site with too few errors of its own adds its whole band, unpooled."""
        totals = self._totals
        kw = np.where(totals["sites"] > 0, totals["kw"], np.nan)
        pooled_kw = self._pooled_offsets_kw(calendar, minutes) + totals["untested_offsets_kw"]
        p10_kw, p90_kw = kw + or_else(pooled_kw, totals["offsets_kw"])
        never_exports = kw + totals["offsets_kw"][0] > -1e-9
        p10_kw = np.where(never_exports, np.maximum(p10_kw, 0), p10_kw)
        return Rows(self._start_minutes, totals["origin_minutes"], kw, p10_kw, p90_kw, np.full(len(kw), SUM))

    def _pooled_offsets_kw(self, calendar: Calendar, minutes: int) -> Floats:
        sites = self._totals["error_sites"]
        enough = (sites > 0) & (sites >= MIN_SITE_SHARE * sites.max(axis=0))
        errors_kw = np.where(enough, self._totals["errors_kw"], np.nan)
        days = wall_minutes(self._start_minutes, calendar.timezone) // MINUTES_PER_DAY
        days -= days[0]
        first_day = local_day(from_minute(self._start_minutes[0]), calendar.timezone)
        labels = calendar.label_days(first_day - timedelta(days=ERROR_DAYS), ERROR_DAYS + int(days.max()) + 1)
        working = labels.kinds == DayKind.WORKING
        # Only intervals of one origin may lend each other errors: a later origin knows later ones.
        breaks = np.flatnonzero(np.diff(self._totals["origin_minutes"]) | np.diff(days)) + 1
        offsets_kw = np.empty((2, len(days)))
        for first, stop in pairwise([0, *breaks, len(days)]):
            day = days[first]
            like_days = working[day : day + ERROR_DAYS] == working[day + ERROR_DAYS]
            part = slice(first, stop)
            offsets_kw[:, part] = self._offsets_kw(part, errors_kw[:, part], like_days, max(60 // minutes, 1))
        return offsets_kw

    def _offsets_kw(self, part: slice, errors_kw: Floats, like_days: Flags, slots_per_hour: int) -> Floats:
        """Average two bands: alone, the first was too wide, and the second held too seldom."""
        totals = self._totals
        added_kw = totals["offsets_kw"][:, part] - totals["untested_offsets_kw"][:, part]
        own_kw = np.array(band_offsets_kw(errors_kw, like_days, slots_per_hour))
        # The sites' bands give the shape, and the summed errors how much of it the sum needs.
        guided_kw = guided_offsets_kw(
            errors_kw, np.abs(added_kw)[:, None].repeat(ERROR_DAYS + 1, axis=1), own_kw
        )
        pooled_kw = (own_kw + guided_kw) / 2
        # Where errors hardly cancel, as for a single site, the sites' own bands know best.
        uncancelled = np.abs(totals["errors_kw"][:, part]).sum() / max(
            totals["error_sizes_kw"][part].sum(), 1e-12
        )
        return pooled_kw + np.interp(uncancelled, IN_STEP_SHARES, (0, 1)) * (added_kw - pooled_kw)

    def _extend_to(self, start_minutes: Ints) -> None:
        joined = np.union1d(self._start_minutes, start_minutes)
        if len(joined) == len(self._start_minutes):
            return
        at = np.searchsorted(joined, self._start_minutes)
        for name, total in self._totals.items():
            self._totals[name] = np.zeros((*total.shape[:-1], len(joined)), total.dtype)
            self._totals[name][..., at] = total
        self._start_minutes = joined
