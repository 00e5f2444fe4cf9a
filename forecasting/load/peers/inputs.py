"""A building's features in units that all buildings share, so that one model can learn from them all.

The unit is the size of the building's own usual surprise: a steady building and an erratic one then
count alike.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from forecasting.load.features import Columns, Design, Driver, Features, last_24_hours
from forecasting.load.profiles import LikeDays
from forecasting.load.table import Lead
from forecasting.series.averages import fading_means, or_else, ratio, row_means, shifted
from forecasting.series.grid import Flags, Floats, Ints

Singles = NDArray[np.float32]

LIMIT = 12  # No input is larger, whatever a meter does.
_UNSCALED = 2.5  # Brings weather and calendar features to about the size of the scaled ones.
_LAST_DAY_OF_DECEMBER = 365


class PeerInputs:
    def __init__(self, features: Features) -> None:
        self._features, table = features, features.table
        surprise = self._surprise = features.surprise_kw / features.level_kw
        daily_size = row_means(np.abs(surprise))[:, None]
        usual_size = or_else(fading_means(daily_size, 0.04)[:-1], 0.1)
        self.unit = np.maximum(usual_size, 0.005)  # Of the level.
        # A meter that never surprises has nothing to learn from the others.
        self.unit_kw = np.where(usual_size > 1e-9, self.unit * features.level_kw, 0.0)
        self._like_day_size = LikeDays(np.abs(surprise), table.labels.kinds, partial(fading_means, alpha=0.1))
        self._carries_over = _running_slope(surprise, shifted(surprise, 1), alpha=0.02, damping=1e-6)
        daily_c = row_means(table.temp_c)[:, None]
        self._usual_c = fading_means(daily_c, 0.15)[:-1]
        self._per_degree = _running_slope(surprise, daily_c - self._usual_c, alpha=0.03, damping=1.0)
        days = np.datetime64(table.layout.first_day) + np.arange(len(table.labels.holidays))
        self._day_of_year = (days - days.astype("datetime64[Y]")).astype(float)
        holidays = table.labels.holidays
        self._after_holiday, self._before_holiday = _nearness(holidays), _nearness(holidays[::-1])[::-1]

    def at(self, design: Design, lead: Lead, days: Ints, slots: Ints) -> Singles:
        """Return a row of inputs for each of these cells of the design."""
        unit = self.unit[days, 0]
        own = design.inputs[:, days, slots]
        scaled = [driver in (Driver.RECENT_LOAD, Driver.EARLIER_DAYS) for driver in design.drivers.values()]
        scaled[list(design.drivers).index("shape")] = False
        own *= np.where(np.array(scaled)[:, None], 0.5 / unit, _UNSCALED)
        more = [0.5 / unit * _cells(column, days, slots) for column in self._habits(lead).values()]
        more += [0.5 * column for column in self._setting(lead, days, slots).values()]
        inputs = np.concatenate([own, more], dtype=np.float32).T
        inputs[np.isnan(inputs)] = 0
        return np.ascontiguousarray(inputs.clip(-LIMIT, LIMIT))

    def _habits(self, lead: Lead) -> Columns:
        """Return, as shares of the level, how erratic the building is and what it did on earlier days."""
        latest = last_24_hours(self._surprise, lead.cut)
        day_before, size = shifted(latest, 1), self._like_day_size.ahead(lead.days)
        weeks_back = lead.days // 7 + 1
        week_before = shifted(self._surprise, 7 * weeks_back - lead.days)
        warmth_c = self._features.expected_temp_c(lead)
        return {
            "usual_size_at_slot": size,
            "usual_size": row_means(size)[:, None],
            "latest_size": row_means(np.abs(latest))[:, None],
            "day_before_at_slot": day_before,
            "day_before": row_means(day_before)[:, None],
            "week_before_at_slot": week_before,
            "week_before": row_means(week_before)[:, None],
            "warmth": self._per_degree * (row_means(warmth_c)[:, None] - self._usual_c),
            "warming": self._per_degree * self._features.warming_c(lead),
        }

    def _setting(self, lead: Lead, days: Ints, slots: Ints) -> Columns:
        table, targets = self._features.table, days + lead.days
        hours = slots / table.slots_per_hour
        hours_ahead = np.maximum(hours + 24 * lead.days - lead.cut / table.slots_per_hour, 0)
        year_angle = 2 * np.pi * self._day_of_year[targets] / 365.25
        from_new_year = np.abs((self._day_of_year[targets] - _LAST_DAY_OF_DECEMBER + 4 + 182) % 365 - 182)
        return {
            "hour": hours / 12 - 1,
            "hour_sine": np.sin(hours * np.pi / 12),
            "hour_cosine": np.cos(hours * np.pi / 12),
            "hours_ahead": np.log1p(np.minimum(hours_ahead, 240)) - 2.5,
            "imminence": 2 * np.exp(-hours_ahead / 3),
            "origin_hour": np.full(len(days), lead.cut / table.slots_per_hour / 12),
            "weekday": table.labels.places_in_week[targets] / 3 - 1,
            "year_sine": np.sin(year_angle),
            "year_cosine": np.cos(year_angle),
            "turn_of_year": 2 * np.exp(-from_new_year / 4),
            "after_holiday": self._after_holiday[targets],
            "before_holiday": self._before_holiday[targets],
            "temperature": (self._features.expected_temp_c(lead)[days, slots] - 15) / 10,
            "unit": np.log(self.unit[days, 0]) + 2.5,
            "carries_over": 3 * self._carries_over[days, slots] - 1,
        }


def _cells(column: Floats, days: Ints, slots: Ints) -> Floats:
    return column[days, slots if column.shape[1] > 1 else 0]


def _running_slope(effect: Floats, cause: Floats, alpha: float, damping: float) -> Floats:
    """Return, slot by slot, the regression of one on the other over the days before each day."""
    return ratio(fading_means(effect * cause, alpha), fading_means(cause * cause, alpha) + damping)[:-1]


def _nearness(holidays: Flags) -> Floats:
    """Return 1 on a holiday and the day after, fading to 0 within a week."""
    positions = np.arange(len(holidays))
    days_since = positions - np.maximum.accumulate(np.where(holidays, positions, -100))
    return np.where(days_since < 8, np.exp(-np.maximum(days_since - 1, 0) / 1.5), 0.0)
