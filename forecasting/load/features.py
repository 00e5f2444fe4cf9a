"""What is known at an origin about a later day, relative to that day's profile and the meter's level."""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial

import numpy as np

from forecasting.load.profiles import LIKE_DAY_ALPHA, LikeDays, Profiles
from forecasting.load.seasons import YEAR_DAYS, LastYear, season_weight
from forecasting.load.table import DayTable, Lead
from forecasting.series.averages import fading_means, latest_known, or_else, row_means, shifted
from forecasting.series.calendars import SATURDAY, SUNDAY, DayKind
from forecasting.series.grid import Flags, Floats

LEVEL_ALPHA = 0.07  # About the last four weeks.
MIN_LEVEL_SHARE = 0.2  # Of the long-run level, so that a closure does not magnify every ratio.
BASE_TEMP_C = 15.5
DEGREES_PER_UNIT = 30  # Brings degrees to about the size of the load features, which share their penalty.
DAY_FLAG = 0.2  # The same for flags.
SHAPE_WEIGHT = 0.3
MAX_SEASON_SHARE = 0.3  # Of the level. Far ahead no fit damps a freak spell of last year.
YEAR_WEIGHT = 0.3  # Few training days have a year before them, so this is held back.

Columns = dict[str, Floats]


class Driver(StrEnum):
    """A part of a forecast, in the words that people are shown."""

    USUAL_DAY = "usual day"
    RECENT_LOAD = "recent load"
    EARLIER_DAYS = "earlier days"
    WEATHER = "weather"
    CALENDAR = "calendar"
    OTHER_BUILDINGS = "other buildings"


@dataclass(frozen=True, eq=False)
class Design:
    """One lead's regression problem. Row `d` is the forecast made on day `d`."""

    drivers: dict[str, Driver]  # By feature, in order.
    inputs: Floats  # Features by days by slots, without NaN: what is unknown is 0, "as usual".
    target: Floats  # (load - profile) / level, by days and slots. It lies after the row's origin.
    profile_kw: Floats
    level_kw: Floats  # One column.

    def to_kw(self, predicted: Floats) -> Floats:
        return self.profile_kw + self.level_kw * predicted


class Features:
    """Builds the design for any lead from one table."""

    def __init__(self, table: DayTable) -> None:
        self.table = table
        self._profiles = Profiles.of(table.kw, table.labels)
        self._last_year = LastYear(table.kw, table.labels)
        self.level_kw = _level_kw(table.kw)
        self.surprise_kw = table.kw - self._profiles.ahead(0)[0]  # Load less its own day's profile.
        self._trust_in_last_year = self._last_year.trust(table.kw, self.surprise_kw)
        self._usual_surprise_kw = fading_means(np.abs(self.surprise_kw), 0.05)[:-1]
        self._working = table.labels.kinds == DayKind.WORKING
        self._working_day_kw = fading_means(
            np.where(self._working[: len(table.kw), None], table.kw, np.nan), 0.25
        )[:-1]
        mean = partial(fading_means, alpha=LIKE_DAY_ALPHA)
        self._usual_degrees = {
            name: LikeDays(degrees, table.labels.kinds, mean)
            for name, degrees in _degrees(table.temp_c).items()
        }
        self._last_temp_c = latest_known(table.temp_c)[:-1]

    def design(self, lead: Lead) -> Design:
        profile_kw, parts_kw = self._profiles.ahead(lead.days)
        profile_kw = profile_kw + self._season_kw(profile_kw, lead.days)
        target = (shifted(self.table.kw, -lead.days) - profile_kw) / self.level_kw
        recent = self._relative(self._surprises_kw(lead) | self._carry_over_kw(lead, profile_kw))
        earlier = self._relative({name: part_kw - profile_kw for name, part_kw in parts_kw.items()})
        calendar, shape = self._calendar(lead), profile_kw / self.level_kw - 1
        day_off, holiday = self._on_target_day(~self._working, lead), calendar["holiday"] / DAY_FLAG
        recent |= self._from_like_day(recent, lead)
        recent["shape_by_surprise"] = shape * recent["surprise_last_24_hours"]
        recent["day_off_by_surprise"] = day_off * recent["surprise_last_24_hours"]
        earlier |= {f"day_off_by_{name}": day_off * earlier[name] for name in _DAY_OFF_PARTS}
        earlier |= self._shape(shape) | self._year_ago(target)
        # A holiday may be more like a working day than a Sunday.
        calendar["holiday_by_recent_days"] = holiday * earlier["any_day_mean"]
        calendar["holiday_by_working_days"] = holiday * (self._working_day_kw - profile_kw) / self.level_kw
        groups = {
            Driver.RECENT_LOAD: recent,
            Driver.EARLIER_DAYS: earlier,
            Driver.WEATHER: self._weather(lead),
            Driver.CALENDAR: calendar,
        }
        if lead.days == 0:
            target[:, : lead.cut] = np.nan  # Already known, and so among the features.
        drivers = {name: driver for driver, columns in groups.items() for name in columns}
        inputs = np.empty((len(drivers), *target.shape))
        for feature, (name, driver) in zip(inputs, drivers.items(), strict=True):
            feature[:] = groups[driver][name]
        inputs[np.isnan(inputs)] = 0
        return Design(drivers, inputs, target, profile_kw, self.level_kw)

    def far_ahead_kw(self, days: int) -> tuple[Floats, Floats]:
        """Return the profile, and what last year adds to it."""
        profile_kw = self._profiles.ahead(days)[0]
        limit_kw = MAX_SEASON_SHARE * self.level_kw
        return profile_kw, self._season_kw(profile_kw, days).clip(-limit_kw, limit_kw)

    def expected_temp_c(self, lead: Lead) -> Floats:
        """Return the forecast day's temperatures if they are known; the latest 24 hours' stand in."""
        latest_c = or_else(last_24_hours(self.table.temp_c, lead.cut), self._last_temp_c)
        forecast_c = self.table.forecast_temp_c
        return latest_c if forecast_c is None else or_else(shifted(forecast_c, -lead.days), latest_c)

    def warming_c(self, lead: Lead) -> Floats:
        """Return in one column how much warmer the last hour was than the same hour a day before."""
        latest_c = last_24_hours(self.table.temp_c, lead.cut)[:, [lead.cut - 1]]
        return latest_c - shifted(latest_c, 1)

    def _season_kw(self, profile_kw: Floats, days: int) -> Floats:
        return (
            season_weight(days)
            * self._trust_in_last_year
            * or_else(self._last_year.ahead(days) - profile_kw, 0)
        )

    def _relative(self, columns_kw: Columns) -> Columns:
        return {name: kw / self.level_kw for name, kw in columns_kw.items()}

    def _on_target_day(self, flags: Flags, lead: Lead) -> Flags:
        return flags[lead.days : lead.days + len(self.table.kw), None]

    def _surprises_kw(self, lead: Lead) -> Columns:
        """Return how far load has lately been from its own day's profile."""
        by_slot, hour = last_24_hours(self.surprise_kw, lead.cut), self.table.slots_per_hour
        columns = {
            "surprise_at_slot": by_slot,
            "surprise_last_24_hours": row_means(by_slot)[:, None],
            **self._latest("surprise", by_slot, lead.cut),
        }
        # Small surprises and large ones carry over differently.
        usual_kw = {"surprise_at_slot": self._usual_surprise_kw}
        usual_day_kw = row_means(self._usual_surprise_kw)[:, None]
        for name, kw in list(columns.items()):
            limit_kw = usual_kw.get(name, usual_day_kw)
            columns[f"capped_{name}"] = np.clip(kw, -limit_kw, limit_kw)
        columns["surprise_an_hour_away"] = (
            np.roll(by_slot, hour, axis=1) + np.roll(by_slot, -hour, axis=1)
        ) / 2
        return columns

    def _carry_over_kw(self, lead: Lead, profile_kw: Floats) -> Columns:
        """Return how far load has lately been from the forecast day's profile.

        Load runs on through midnight whatever kind of day follows, which the surprises cannot say.
        """
        by_slot = last_24_hours(self.table.kw, lead.cut) - profile_kw
        return {"carry_over_at_slot": by_slot, **self._latest("carry_over", by_slot, lead.cut)}

    def _from_like_day(self, recent: Columns, lead: Lead) -> Columns:
        """Return these again for when the latest day and the forecast one are both working days, or neither is."""
        origins = np.arange(len(self.table.kw))
        latest_days = origins if lead.cut else np.maximum(origins - 1, 0)
        alike = self._working[latest_days, None] == self._on_target_day(self._working, lead)
        return {f"{name}_from_like_day": recent[name] * alike for name in _LIKE_DAY_PARTS}

    def _latest(self, name: str, by_slot: Floats, cut: int) -> Columns:
        in_order = by_slot[:, np.arange(cut - 4 * self.table.slots_per_hour, cut)]
        return {f"{name}_last_4_hours": row_means(in_order)[:, None], f"{name}_last_slot": in_order[:, -1:]}

    def _shape(self, shape: Floats) -> Columns:
        """Return features that let a change scale with the profile, and let its ramps come early or late."""
        hour = self.table.slots_per_hour
        return {
            "shape": SHAPE_WEIGHT * shape,
            "ramp_ahead": np.roll(shape, -hour, axis=1) - shape,
            "ramp_behind": np.roll(shape, hour, axis=1) - shape,
        }

    def _year_ago(self, target: Floats) -> Columns:
        """Return what the profile missed a year ago, as when a term began."""
        by_slot = YEAR_WEIGHT * shifted(target, YEAR_DAYS)
        return {"year_ago_at_slot": by_slot, "year_ago": row_means(by_slot)[:, None]}

    def _weather(self, lead: Lead) -> Columns:
        """Return degrees beyond those that the profile has in it, and what the latest change would add."""
        temp_c = self.expected_temp_c(lead)
        degrees, if_change_lasts = _degrees(temp_c), _degrees(temp_c + self.warming_c(lead))
        columns = {}
        for name, usual in self._usual_degrees.items():
            columns[name] = degrees[name] - usual.ahead(lead.days)
            columns[f"{name}_change"] = if_change_lasts[name] - degrees[name]
        return columns

    def _calendar(self, lead: Lead) -> Columns:
        weekdays = self.table.labels.like_weekdays
        flags = {
            "intercept": weekdays >= 0,
            "monday": weekdays == 0,
            "friday": weekdays == 4,
            "saturday": weekdays == SATURDAY,
            "sunday": weekdays == SUNDAY,
            "holiday": self.table.labels.holidays,
        }
        return {
            name: np.where(self._on_target_day(flag, lead), DAY_FLAG, 0.0) for name, flag in flags.items()
        }


_DAY_OFF_PARTS = ("last_like_day", "weekday_mean", "any_day_mean", "slow_mean")
_LIKE_DAY_PARTS = (
    "carry_over_at_slot",
    "carry_over_last_4_hours",
    "carry_over_last_slot",
    "surprise_at_slot",
    "surprise_last_24_hours",
    "surprise_last_4_hours",
)


def last_24_hours(rows: Floats, cut: int) -> Floats:
    """Return for each day every slot's latest value as of the cut: today's before it, yesterday's after."""
    return np.concatenate([rows[:, :cut], shifted(rows[:, cut:], 1)], axis=1)


def _level_kw(kw: Floats) -> Floats:
    """Return the size of the load before each day. Sizes, since an exporter's mean may be near zero."""
    daily_kw = row_means(np.abs(kw))[:, None]
    level_kw = np.maximum(
        fading_means(daily_kw, LEVEL_ALPHA), MIN_LEVEL_SHARE * fading_means(daily_kw, 0.005)
    )
    return np.where(level_kw > 0, level_kw, 1.0)[:-1]


def _degrees(temp_c: Floats) -> Columns:
    above_base = (temp_c - BASE_TEMP_C) / DEGREES_PER_UNIT
    return {"heating_degrees": np.maximum(-above_base, 0), "cooling_degrees": np.maximum(above_base, 0)}
