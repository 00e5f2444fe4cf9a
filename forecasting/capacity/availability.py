"""Resource rules: how many kW a building could curtail, given its load. NaN in gives NaN out."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import time

import numpy as np

from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid


@dataclass(frozen=True)
class OnSiteSupply:
    """A generator or battery, which carries load for `run_share` of a call."""

    limit_kw: float
    run_share: float = 1.0

    def available_kw(self, total_kw: Floats, flexible_kw: Floats) -> Floats:
        return np.clip(total_kw, 0, self.limit_kw) * self.run_share


@dataclass(frozen=True)
class FlexibleLoad:
    share: float
    floor_kw: float = 0.0

    def available_kw(self, total_kw: Floats, flexible_kw: Floats) -> Floats:
        return np.maximum(np.minimum(self.share * flexible_kw, flexible_kw - self.floor_kw), 0)


@dataclass(frozen=True)
class FirmServiceLevel:
    level_kw: float

    def available_kw(self, total_kw: Floats, flexible_kw: Floats) -> Floats:
        return np.maximum(total_kw - self.level_kw, 0)


@dataclass(frozen=True, eq=False)
class SetPointShed:
    """A share of what set points can shed, which a model has worked out for each interval."""

    share: float
    shed_kw: Floats

    def available_kw(self, total_kw: Floats, flexible_kw: Floats) -> Floats:
        return np.minimum(self.share * np.maximum(self.shed_kw, 0), np.maximum(total_kw, 0))


@dataclass(frozen=True, eq=False)
class ApplianceShed:
    """What the building's appliances can give together, which their own meters tell."""

    apart_from_flexible: bool
    shed_kw: Floats | float = 0.0

    def available_kw(self, total_kw: Floats, flexible_kw: Floats) -> Floats:
        return np.zeros_like(total_kw) + self.shed_kw


Rule = OnSiteSupply | FlexibleLoad | FirmServiceLevel | SetPointShed | ApplianceShed


def sustainable_kw(rated_kw: float | None, stored_kwh: float | None, call_minutes: int) -> float:
    """Return the power that lasts through a call. None is no limit."""
    by_energy_kw = math.inf if stored_kwh is None else stored_kwh * 60 / call_minutes
    return min(math.inf if rated_kw is None else rated_kw, by_energy_kw)


def share_out_kw(offers: Sequence[tuple[Rule, Flags]], total_kw: Floats, flexible_kw: Floats) -> list[Floats]:
    """Return each resource's availability, given its rule and when it can be called.

    Earlier resources are served first, so that together they never exceed the load.
    """
    spare_total_kw, turned_down_kw = np.maximum(total_kw, 0), np.zeros_like(total_kw)
    shares_kw, paused_kw = [], np.zeros_like(total_kw)
    for rule, callable_now in offers:
        kw = rule.available_kw(total_kw, flexible_kw)
        # Appliances may be the very load that a flexible load turns down, so only the larger of the two counts.
        overlaps = isinstance(rule, ApplianceShed) and not rule.apart_from_flexible
        if overlaps:
            kw = np.maximum(kw - turned_down_kw, 0)
        elif isinstance(rule, FlexibleLoad | SetPointShed):
            taken_kw = np.minimum(np.nan_to_num(kw) * callable_now, paused_kw)
            kw, paused_kw, turned_down_kw = kw - taken_kw, paused_kw - taken_kw, turned_down_kw + taken_kw
        # A sub-meter still counts while the main meter is silent.
        kw = np.where(spare_total_kw < kw, spare_total_kw, kw)
        kw = np.where(callable_now, kw, 0.0)
        if isinstance(rule, FlexibleLoad | SetPointShed):
            # Set points act on the plant that a flexible load meters, so neither counts the other's kW again.
            whole_kw = rule.shed_kw if isinstance(rule, SetPointShed) else flexible_kw
            spare_kw = np.maximum(whole_kw - turned_down_kw, 0)
            kw = np.where(spare_kw < kw, spare_kw, kw)
            turned_down_kw = turned_down_kw + np.nan_to_num(kw)
        if overlaps:
            paused_kw = np.nan_to_num(kw)
        spare_total_kw = spare_total_kw - np.nan_to_num(kw)
        shares_kw.append(kw)
    return shares_kw


def within_hours(grid: Grid, timezone: str, weekdays: Collection[int], opens: time, closes: time) -> Flags:
    """Return which intervals lie wholly within the hours. Hours past midnight belong to the day they began."""
    opens_minute = opens.hour * 60 + opens.minute
    open_minutes = (closes.hour * 60 + closes.minute - opens_minute) % MINUTES_PER_DAY or MINUTES_PER_DAY
    if open_minutes == MINUTES_PER_DAY and set(weekdays) >= set(range(7)):  # Most resources, and far quicker.
        return np.ones(grid.count, dtype=bool)
    local = grid.index.tz_convert(timezone)
    since_opening = (local.hour * 60 + local.minute).to_numpy() - opens_minute
    weekday = (local.day_of_week.to_numpy() - (since_opening < 0)) % 7
    fits = since_opening % MINUTES_PER_DAY + grid.minutes <= open_minutes
    return np.isin(weekday, list(weekdays)) & (fits | (open_minutes == MINUTES_PER_DAY))
