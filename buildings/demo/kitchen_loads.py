"""What the appliances of a simulated restaurant kitchen draw, minute by minute, if nobody interferes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from buildings.demo.noise import drift, white_noise
from buildings.demo.weather import Region
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Ints, index_of

_COVERS_BY_WEEKDAY = (0.6, 0.7, 0.75, 0.85, 1.0, 1.0, 0.8)  # Of a full house, from Monday.
_SERVICES = ((12, 14.5, 0.75), (18, 22, 1.0))  # From, until, and how busy that makes it.
_RAMP_HOURS = 0.4
# A programme's kW in each minute: fill and heat, wash, heat the rinse, rinse, dry.
_WASH_KW = np.repeat([9.0, 1.5, 9.0, 1.5, 0.4], [9, 16, 7, 4, 4])
_WASH_STARTS = (10.5, 13.25, 14.25, 15.25, 17, 19.25, 20.25, 21.25, 22.25)  # In hours.
_WASH_DELAY_MINUTES = 16  # At most.


@dataclass(frozen=True)
class Moments:
    """Some minutes, as the kitchen lives them."""

    region: Region
    minutes: Ints  # Since the epoch.

    @cached_property
    def wall_minutes(self) -> Ints:
        wall_clock = index_of(self.minutes).tz_convert(self.region.timezone).tz_localize(None)
        return wall_clock.to_numpy().astype("datetime64[m]").astype(np.int64)

    @cached_property
    def hours(self) -> Floats:
        return self.wall_minutes % MINUTES_PER_DAY / 60

    @cached_property
    def days(self) -> Ints:
        return self.wall_minutes // MINUTES_PER_DAY

    @cached_property
    def service(self) -> Floats:
        """Return 0 with no guests, and about 1 with a full house."""
        by_hour = sum(
            level
            * (np.tanh((self.hours - start) / _RAMP_HOURS) - np.tanh((self.hours - end) / _RAMP_HOURS))
            / 2
            for start, end, level in _SERVICES
        )
        covers = np.array(_COVERS_BY_WEEKDAY)[(self.days + 3) % 7]  # The epoch was a Thursday.
        return by_hour * covers * (1 + 0.06 * white_noise("kitchen/covers", self.days))

    def between(self, start_hour: float, end_hour: float, name: str) -> Floats:
        """Return 1 while something is switched on, which people do a few minutes early or late."""
        on, off = (0.06 * white_noise(f"kitchen/{name}/{switch}", self.days) for switch in ("on", "off"))
        return ((self.hours >= start_hour + on) & (self.hours < end_hour + off)).astype(float)


def compressor_kw(at: Moments, name: str, on_kw: float, cycle_minutes: int, idle_duty: float) -> Floats:
    """Each opening of the door lets in heat, which makes that cycle's run longer."""

    def cycles_by(minutes: Ints) -> Floats:
        return minutes / cycle_minutes + 0.25 * drift(f"kitchen/{name}", minutes, 3)

    first, last = cycles_by(at.minutes), cycles_by(at.minutes + 1)

    def running_in(cycles: Ints) -> Floats:
        distinct, which = np.unique(cycles, return_inverse=True)
        service = Moments(at.region, distinct * cycle_minutes).service
        openings = np.round(service * (4 + 1.5 * white_noise(f"kitchen/{name}/door", distinct)))
        duty = idle_duty + 0.045 * openings + 0.012 * white_noise(f"kitchen/{name}/duty", distinct)
        return np.maximum(np.minimum(last, cycles + duty[which]) - np.maximum(first, cycles), 0)

    cycles = np.floor(first).astype(np.int64)
    on_share = (running_in(cycles) + running_in(cycles + 1)) / (last - first)
    settling = 1.06 - 0.2 * (last % 1)  # It draws most just after it starts.
    return 0.02 * on_kw + on_share * on_kw * settling * _flicker(name, at, 0.01)


def dishwasher_kw(at: Moments) -> Floats:
    kw = np.zeros(len(at.minutes))
    for hour in _WASH_STARTS:
        delay = _WASH_DELAY_MINUTES * _chance(f"wash/{hour}/delay", at.days)
        into = at.wall_minutes % MINUTES_PER_DAY - (60 * hour + delay).astype(np.int64)
        runs = (into >= 0) & (into < len(_WASH_KW)) & (_chance(f"wash/{hour}", at.days) < 0.92)
        kw[runs] += _WASH_KW[into[runs]]
    return 0.03 + kw * _flicker("wash", at, 0.01)


def lighting_kw(at: Moments) -> Floats:
    kw = 0.25 + 1.3 * at.between(7.5, 23.6, "lights") + 1.9 * at.between(11.5, 23.1, "dining room")
    return kw * _flicker("lights", at, 0.006)


def air_conditioning_kw(at: Moments) -> Floats:
    """The cooking's heat has to be removed in any weather."""
    warmth_c = np.maximum(at.region.temperature_c(at.minutes) - 14, 0)
    kw = 0.9 + at.between(7.5, 23.5, "air") * (2.2 + 3.0 * at.service + 0.16 * warmth_c)
    return kw * (_flicker("air", at, 0.015) + 0.03 * drift("kitchen/air", at.minutes, 2))


def oven_kw(at: Moments) -> Floats:
    """It heats up before each service, and its thermostat then switches the elements."""
    is_hot = at.between(10, 14.5, "lunch") + at.between(16.5, 22, "dinner")
    heats_up = at.between(10, 10.35, "lunch") + at.between(16.5, 16.85, "dinner")
    thermostat = _chance("oven", at.minutes // 3) < 0.22 + 0.45 * at.service
    return 0.05 + is_hot * (0.6 + 10.5 * np.maximum(heats_up, thermostat) * _flicker("oven", at, 0.01))


def microwave_kw(at: Moments) -> Floats:
    is_used = _chance("microwave", at.minutes // 2) < 0.3 * at.service
    return 0.004 + np.where(is_used, 1.8 * np.minimum(0.3 + _chance("microwave/seconds", at.minutes), 1), 0)


def _chance(name: str, steps: Ints) -> Floats:
    """Return values spread evenly from 0 to 1."""
    return white_noise(f"kitchen/{name}", steps) / np.sqrt(12) + 0.5


def _flicker(name: str, at: Moments, share: float) -> Floats:
    return 1 + share * white_noise(f"kitchen/{name}/flicker", at.minutes)
