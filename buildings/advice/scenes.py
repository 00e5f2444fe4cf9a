"""All that planning needs to know of one building at one moment."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from buildings.advice.cache import advisor_of
from buildings.baselines.records import forecast_c
from buildings.metering.plant import history_of, plant_of
from buildings.portfolio.models import Building
from forecasting.control.advisor import Advisor
from forecasting.control.history import History
from forecasting.control.outlook import LOOK_BACK, LOOK_ON
from forecasting.control.plant import Plant
from forecasting.series.averages import or_else
from forecasting.series.grid import Floats, Grid, floor_to_interval

_LATE_AFTER = timedelta(minutes=10)  # Beyond the one step that a reading takes.


@dataclass(frozen=True, eq=False)
class Scene:
    building: Building
    now: datetime
    advisor: Advisor
    plant: Plant
    control_ids: list[int]
    history: History
    late: list[str]  # The meters whose readings are overdue.

    @classmethod
    def of(cls, building: Building, until: datetime, now: datetime) -> Self:
        """`until` is the end of the last recovery to be planned. Raises NoAdvice."""
        advisor, plant = advisor_of(building), plant_of(building)
        ids = list(building.controls.values_list("pk", flat=True))
        start = floor_to_interval(now - LOOK_BACK, 60, building.timezone)
        grid = Grid.spanning(start, until + LOOK_ON, advisor.model.minutes)
        history = history_of(building, grid, now=now)
        ahead_c = forecast_c(building, now).mean_over(grid)
        past_c = history.weather.get("temp_c", ahead_c)
        filled = replace(
            history,
            weather={**history.weather, "temp_c": or_else(past_c, ahead_c)},
            controls=_with_advised(history, building, ids),
        )
        return cls(building, now, advisor, plant, ids, filled, _late(history, plant, now))


def _with_advised(history: History, building: Building, ids: list[int]) -> Floats:
    """Until a control's readings come, take it to have followed the advice, or no ramp would get past one step."""
    grid, advised = history.grid, np.full(history.controls.shape, np.nan)
    for each in building.recommendations.filter(end__gt=grid.start):
        values = {point["id"]: point["value"] for point in each.set_points}
        advised[grid.touched_by([(each.start, each.end)])] = [values.get(pk, np.nan) for pk in ids]
    return or_else(history.controls, advised)


def _late(history: History, plant: Plant, now: datetime) -> list[str]:
    recent = history.grid.position_of(now - _LATE_AFTER) - 1
    names = ["the load", *(each.name for each in plant.controls), *(each.name for each in plant.zones)]
    is_late = np.isnan(np.column_stack([history.kw, history.controls, history.zones_c])[recent:]).all(axis=0)
    return [names[at] for at in np.flatnonzero(is_late)]
