"""What is known at an origin about a later day, relative to that day's profile and the meter's level."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from forecasting.load.profiles import LIKE_DAY_ALPHA, LikeDays, Profiles
from forecasting.load.table import DayTable, Lead
from forecasting.series.averages import fading_means, latest_known, or_else, row_means, shifted
from forecasting.series.calendars import SATURDAY, SUNDAY, DayKind
from forecasting.series.grid import Floats

LEVEL_ALPHA = 0.07  # About the last four weeks.
MIN_LEVEL_SHARE = 0.2  # Of the long-run level, so that a closure does not magnify every ratio.
BASE_TEMP_C = 15.5
DEGREES_PER_UNIT = 30  # Brings degrees to about the size of the load features, which share their penalty.
DAY_FLAG = 0.2  # The same for flags.
SHAPE_WEIGHT = 0.3


@dataclass(frozen=True, eq=False)
class Design:
    """One lead's regression problem. Row `d` is the forecast made on day `d`."""

    names: tuple[str, ...]
    inputs: Floats  # Features by days by slots, without NaN: what is unknown is 0, "as usual".
    target: Floats  # (load - profile) / level, by days and slots. It lies after the row's origin.
    profile_kw: Floats
    level_kw: Floats  # One column.

    def to_kw(self, predicted: Floats) -> Floats:
        return self.profile_kw + self.level_kw * predicted


class Features:
    """Builds the design for any lead from one table."""

    def __init__(self, table: DayTable) -> None:
        self._table = table
        self._profiles = Profiles.of(table.kw, table.labels)
        self._surprise_kw = table.kw - self._profiles.ahead(0)[0]
        self._level_kw = _level_kw(table.kw)
        mean = partial(fading_means, alpha=LIKE_DAY_ALPHA)
        self._degrees = {
            name: (degrees, LikeDays(degrees, table.labels.kinds, mean))
            for name, degrees in _degrees(table.temp_c).items()
        }

    def design(self, lead: Lead) -> Design:
        profile_kw, parts_kw = self._profiles.ahead(lead.days)
        load_kw = self._surprises_kw(lead) | self._carry_over_kw(lead, profile_kw)
        load_kw |= {name: part_kw - profile_kw for name, part_kw in parts_kw.items()}
        columns = {name: kw / self._level_kw for name, kw in load_kw.items()}
        columns |= self._weather(lead) | self._calendar(lead)
        columns |= _interactions(columns, shape=profile_kw / self._level_kw - 1)
        inputs = np.empty((len(columns), *profile_kw.shape))
        for feature, column in zip(inputs, columns.values(), strict=True):
            feature[:] = column
        inputs[np.isnan(inputs)] = 0
        target = (shifted(self._table.kw, -lead.days) - profile_kw) / self._level_kw
        if lead.days == 0:
            target[:, : lead.cut] = np.nan  # Already known, and so among the features.
        return Design(tuple(columns), inputs, target, profile_kw, self._level_kw)

    def _surprises_kw(self, lead: Lead) -> dict[str, Floats]:
        """Return how far load has lately been from its own day's profile."""
        by_slot = _last_24_hours(self._surprise_kw, lead.cut)
        return {
            "surprise_at_slot": by_slot,
            "surprise_last_24_hours": row_means(by_slot)[:, None],
            **self._latest("surprise", by_slot, lead.cut),
        }

    def _carry_over_kw(self, lead: Lead, profile_kw: Floats) -> dict[str, Floats]:
        """Return how far load has lately been from the forecast day's profile.

        Load runs on through midnight whatever kind of day follows, which the surprises cannot say.
        """
        by_slot = _last_24_hours(self._table.kw, lead.cut) - profile_kw
        columns = {"carry_over_at_slot": by_slot, **self._latest("carry_over", by_slot, lead.cut)}
        origins = np.arange(len(by_slot))
        working = self._table.labels.kinds == DayKind.WORKING
        latest_days = origins if lead.cut else np.maximum(origins - 1, 0)
        alike = (working[latest_days] == working[origins + lead.days])[:, None]
        return columns | {f"{name}_from_like_day": kw * alike for name, kw in columns.items()}

    def _latest(self, name: str, by_slot: Floats, cut: int) -> dict[str, Floats]:
        in_order = by_slot[:, np.arange(cut - 4 * self._table.slots_per_hour, cut)]
        return {f"{name}_last_4_hours": row_means(in_order)[:, None], f"{name}_last_slot": in_order[:, -1:]}

    def _weather(self, lead: Lead) -> dict[str, Floats]:
        """Return degrees beyond those that the profile has in it. Unless known, the latest stand in."""
        columns = {}
        for name, (degrees, usual) in self._degrees.items():
            latest = or_else(_last_24_hours(degrees, lead.cut), latest_known(degrees)[:-1])
            expected = or_else(shifted(degrees, -lead.days), latest) if self._table.weather_known else latest
            columns[name] = expected - usual.ahead(lead.days)
        return columns

    def _calendar(self, lead: Lead) -> dict[str, Floats]:
        days = slice(lead.days, lead.days + len(self._table.kw))
        weekdays, holidays = self._table.labels.like_weekdays[days], self._table.labels.holidays[days]
        flags = {
            "intercept": weekdays >= 0,
            "monday": weekdays == 0,
            "friday": weekdays == 4,
            "saturday": weekdays == SATURDAY,
            "sunday": weekdays == SUNDAY,
            "holiday": holidays,
        }
        return {name: DAY_FLAG * flag[:, None] for name, flag in flags.items()}


def _interactions(columns: dict[str, Floats], shape: Floats) -> dict[str, Floats]:
    """Return features that let a change scale with the profile, and a holiday be more than a Sunday."""
    return {
        "shape": SHAPE_WEIGHT * shape,
        "shape_by_surprise": shape * columns["surprise_last_24_hours"],
        "holiday_by_recent_days": columns["holiday"] / DAY_FLAG * columns["any_day_mean"],
    }


def _last_24_hours(rows: Floats, cut: int) -> Floats:
    """Return for each day every slot's latest value as of the cut: today's before it, yesterday's after."""
    return np.concatenate([rows[:, :cut], shifted(rows[:, cut:], 1)], axis=1)


def _level_kw(kw: Floats) -> Floats:
    """Return the size of the load before each day. Sizes, since an exporter's mean may be near zero."""
    daily_kw = row_means(np.abs(kw))[:, None]
    level_kw = np.maximum(
        fading_means(daily_kw, LEVEL_ALPHA), MIN_LEVEL_SHARE * fading_means(daily_kw, 0.005)
    )
    return np.where(level_kw > 0, level_kw, 1.0)[:-1]


def _degrees(temp_c: Floats) -> dict[str, Floats]:
    above_base = (temp_c - BASE_TEMP_C) / DEGREES_PER_UNIT
    return {"heating_degrees": np.maximum(-above_base, 0), "cooling_degrees": np.maximum(above_base, 0)}
