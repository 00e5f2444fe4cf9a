"""What the advisor says can be shed, hour by hour, for resources whose availability that is."""

import math
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Max

from buildings.advice import triggers
from buildings.advice.cache import NeedsFitting
from buildings.advice.models import Preferences
from buildings.advice.scenes import Scene
from buildings.advice.steps import USUAL_RAMP, USUAL_RECOVERY
from buildings.jobs.kinds import Save
from buildings.metering.calendars import calendar_of
from buildings.portfolio.models import Building
from buildings.schedules.advised import advised_resources, keep_shed
from buildings.schedules.models import AdvisedShed
from forecasting.capacity.regridding import regridded
from forecasting.control.advice import advise
from forecasting.control.goals import MostShed, Timeline
from forecasting.control.plant import NoAdvice
from forecasting.series.days import wall_minutes
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Grid, floor_to_interval, local_day

_PLANNED, _COVERED = timedelta(days=9), timedelta(days=65)  # The drafts' week, and the month-ahead outlook.
_SHORTEST_CALL_HOURS = 2


def estimated(building: Building, now: datetime) -> Save:
    call_minutes = advised_resources(building).aggregate(most=Max("programme__call_minutes"))["most"]
    if call_minutes is None:
        return lambda: None
    clock = building.clock(now)
    start = floor_to_interval(clock, 60, building.timezone)
    grid, week = (Grid.spanning(start, start + span, 60) for span in (_COVERED, _PLANNED))
    shed = AdvisedShed(building=building, made_at=now, start=start, kw=np.zeros(grid.count), error_kw=0)
    try:
        scene = Scene.of(building, week.end + USUAL_RECOVERY, clock)
    except NeedsFitting:
        return lambda: triggers.request_readable_fit(building, now)
    except NoAdvice as reason:
        shed.reason = str(reason)
    else:
        hours = max(math.ceil(call_minutes / 60), _SHORTEST_CALL_HOURS)
        shed.kw = _extended(building, _week_kw(scene, week, hours), grid)
        shed.error_kw = scene.advisor.evidence.error_kw
    return lambda: keep_shed(shed, now)


def _week_kw(scene: Scene, week: Grid, hours: int) -> Floats:
    """Plan a call in each run of hours, as if no other came before it."""
    preferences, kw = Preferences.of(scene.building), np.zeros(week.count)
    goal = MostShed(preferences.comfort_weight if preferences.goal == Preferences.Goal.MOST else 0.0)
    # Runs are counted from midnight, so that an hour's figure does not depend on when it was worked out.
    first = -int(wall_minutes(week.start_minutes[:1], scene.building.timezone)[0] // 60 % 24 % hours)
    for position in range(first, week.count, hours):
        start, end = week.start_of(position), min(week.start_of(position + hours), week.end)
        timeline = Timeline(start - USUAL_RAMP, start, end, end + USUAL_RECOVERY)
        try:
            outcome = advise(
                scene.advisor.model, scene.plant, scene.history, timeline, goal, scene.now
            ).outcome
        except NoAdvice:  # Such as in weather that the history has not seen.
            continue
        is_moved = ~np.isclose(outcome.set_points, outcome.usual).all(axis=1)
        shed_kw = np.where(outcome.in_event & is_moved, outcome.normal_kw - outcome.kw, 0)
        kw += regridded(shed_kw, outcome.grid, week, 0.0)
    return np.maximum(np.nan_to_num(kw), 0)


def _extended(building: Building, week_kw: Floats, grid: Grid) -> Floats:
    """Nobody knows the weather beyond the week, so each hour takes the least of the like hours in it."""
    days, minutes = np.divmod(wall_minutes(grid.start_minutes, building.timezone), MINUTES_PER_DAY)
    days -= days[0]
    calendar = calendar_of(building, grid.start, grid.end)
    kinds = calendar.label_days(local_day(grid.start, building.timezone), int(days[-1]) + 1).kinds
    slots = kinds[days] * 24 + minutes // 60
    least_kw = np.full(int(slots.max()) + 1, np.inf)
    np.minimum.at(least_kw, slots[1 : len(week_kw)], week_kw[1:])  # Part of the first hour has passed.
    return np.append(week_kw, np.nan_to_num(least_kw[slots[len(week_kw) :]], posinf=0))
