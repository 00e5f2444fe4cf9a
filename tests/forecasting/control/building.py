"""A made-up building whose response is known, to learn from and to control."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from forecasting.control.advice import advise
from forecasting.control.goals import Timeline
from forecasting.control.history import History, faded
from forecasting.control.learning import learn
from forecasting.control.plant import Control, Plant, Zone
from forecasting.control.trials import trial_moves
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid

MINUTES, PER_DAY, DAYS = 15, 96, 36
HOUR = timedelta(hours=1)
GRID = Grid(datetime(2025, 6, 2, tzinfo=UTC), MINUTES, DAYS * PER_DAY)  # From a Monday.
PLANT = Plant(
    (Control("Water", 6, 12, largest_step=1, unit="°C"), Control("Lights", 0.5, 1)),
    (Zone("Hall", 20, 30), Zone("Cellar", 10, 30)),
)
USUAL = np.array([7.0, 1.0])
START = GRID.start_of((DAYS - 1) * PER_DAY) + 12 * HOUR  # The last day is a Monday too.
TIMELINE = Timeline(START - HOUR / 2, START, START + 2 * HOUR, START + 4 * HOUR)
FIRST, STOP = GRID.position_of(TIMELINE.start), GRID.position_of(TIMELINE.end)


@dataclass(frozen=True)
class Building:
    """Warmer water saves at once, and a third of that comes back as the hall warms."""

    water_kw_per_c: float = 30.0
    lights_kw: float = 200.0
    hall_c_per_c: float = 0.6
    noise_kw: float = 2.0
    hot_day_gain: float = 0.0  # How much more the water does on a day above 25 °C.
    evening_share: float = 1.0  # Of the people, and of the lights, from 15:00.

    def effect_kw(self, set_points):
        water, lights = (set_points - USUAL).T
        water_kw = self.water_kw_per_c * (water - faded(water, 25, MINUTES) / 3)
        return self.lights_kw * lights * self._busy() - water_kw * (1 + self.hot_day_gain * (temp_c() > 25))

    def _busy(self):
        return np.where(np.arange(GRID.count) % PER_DAY * MINUTES >= 15 * 60, self.evening_share, 1)

    def history(self, set_points):
        hours, rng = np.arange(GRID.count) % PER_DAY * MINUTES / 60, np.random.default_rng(1)
        normal_kw = 400 + 300 * ((hours >= 7) & (hours < 20)) * self._busy() + 8 * (temp_c() - 20)
        hall_c = 23 + self.hall_c_per_c * faded(set_points[:, 0] - USUAL[0], 25, MINUTES)
        zones_c = np.column_stack([hall_c, np.full(GRID.count, 15.0)]) + rng.normal(0, 0.01, (GRID.count, 2))
        kw = normal_kw + self.effect_kw(set_points) + rng.normal(0, self.noise_kw, GRID.count)
        return History(GRID, Calendar("UTC"), kw, set_points, zones_c, {"temp_c": temp_c()})


@cache
def temp_c():
    by_day = np.append(np.random.default_rng(2).uniform(17, 31, DAYS - 1), 27)
    return np.repeat(by_day, PER_DAY) + 1.5 * np.sin(np.arange(GRID.count) * 2 * np.pi / PER_DAY)


def at_rest():
    return np.tile(USUAL, (GRID.count, 1))


def with_trials(plant=PLANT):
    """Follow the product's own plan of test days, from 09:00 to 17:00 on every other working day."""
    set_points, days = at_rest(), [day for day in range(DAYS - 3) if day % 7 < 5][::2]
    names = [control.name for control in plant.controls]
    for move in trial_moves(plant, 9 * 60, 17 * 60, MINUTES):
        column, first = names.index(move.control), days[move.day] * PER_DAY + move.minute // MINUTES
        set_points[first:, column] = USUAL[column] if move.value is None else move.value
    return set_points


@cache
def advisor_of(method="mbcrf", building=Building()):
    return learn(building.history(with_trials()), PLANT, method)


def advice_for(goal, method="mbcrf", plant=PLANT, timeline=TIMELINE, history=None):
    history = history or Building().history(at_rest())
    return advise(advisor_of(method).model, plant, history, timeline, goal, timeline.ramp_start)


def controlled(goal, building=Building(), method="mbcrf", plant=PLANT):
    """Apply each step's advice, and return the set points and their true effect."""
    set_points = at_rest()
    for row in range(GRID.position_of(TIMELINE.ramp_start), GRID.position_of(TIMELINE.recovery_end)):
        history = building.history(set_points)
        advice = advise(advisor_of(method).model, plant, history, TIMELINE, goal, GRID.start_of(row))
        set_points[row] = advice.outcome.set_points[0]
    return set_points, building.effect_kw(set_points)


def with_hall(**changes):
    return replace(PLANT, zones=(replace(PLANT.zones[0], **changes), PLANT.zones[1]))
