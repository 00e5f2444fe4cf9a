"""One run of EnergyPlus over the six events, under the product's advice. It needs a process of its own."""

import importlib
import json
import pickle
import sys
import time
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.advisor import office as building
from benchmarks.advisor.office import Office
from forecasting.baselines.case import Case
from forecasting.baselines.record import Record
from forecasting.baselines.same_day import SameDay
from forecasting.capacity.regridding import regridded
from forecasting.control.advice import advise
from forecasting.control.advisor import Advisor
from forecasting.control.goals import Goal, MostShed, Target, Timeline
from forecasting.control.outlook import LOOK_BACK, LOOK_ON
from forecasting.series.grid import Grid, Period
from forecasting.series.intervals import IntervalSeries

_LEAD_IN = timedelta(days=7)
_STEP = timedelta(minutes=building.MINUTES)
_REBOUND_WITHIN = timedelta(hours=3)


class Policy:
    """It sees the training file and the run's finished rows, and nothing of the weather to come."""

    def __init__(self, office: Office, advisor: Advisor, target_kw: float | None, noise_share: float) -> None:
        self._advisor, self._target_kw, self._noise_share = advisor, target_kw, noise_share
        self._timelines, self._training = office.timelines(), office.frame("excited")
        self.plant = building.plant_of(self._training, 0.5 if target_kw else building.DIMMEST)
        self._baselines: dict[Timeline, Any] = {}
        self.predicted_kw: list[float] = []
        self.step_seconds: list[float] = []

    def __call__(
        self, stamp: pd.Timestamp, rows: Sequence[dict[str, Any]], _: object
    ) -> dict[str, float] | None:
        now = stamp.to_pydatetime()
        timeline = next(
            (each for each in self._timelines if each.ramp_start <= now < each.recovery_end), None
        )
        if timeline is None:
            return None
        recent = building.indexed(pd.DataFrame(rows[-(LOOK_BACK // _STEP) :]))
        history = building.history_of(recent, self._noise_share, timeline.recovery_end + LOOK_ON)
        goal = self._goal(timeline, rows, history.grid)
        began = time.process_time()
        advice = advise(self._advisor.model, self.plant, history, timeline, goal, now)
        self.step_seconds.append(time.process_time() - began)
        if now == timeline.ramp_start:
            self.predicted_kw.append(advice.event_shed_kw)
        return dict(zip(building.CONTROLS, advice.outcome.set_points[0].tolist(), strict=True))

    def _goal(self, timeline: Timeline, rows: Sequence[dict[str, Any]], grid: Grid) -> Goal:
        if self._target_kw is None:
            return MostShed()
        if timeline not in self._baselines:
            case = self._case(timeline, building.indexed(pd.DataFrame(rows)))
            self._baselines[timeline] = case.grid, SameDay(uses_rest_of_day=False)(case)
        own_grid, baseline = self._baselines[timeline]
        return Target.against(self._target_kw, regridded(baseline.kw, own_grid, grid), baseline.mean_band_kw)

    def _case(self, timeline: Timeline, run: pd.DataFrame) -> Case:
        frame = pd.concat([self._training[self._training.index < run.index[0]], run])
        history = building.history_of(frame, self._noise_share)
        habits, grid = self._advisor.model.habits, history.grid
        moved = (np.abs(habits.applied_in(history) - habits.usual_in(history)) > habits.jitter).any(axis=1)
        spans = np.flatnonzero(np.diff(moved, prepend=False, append=False)).reshape(-1, 2).tolist()
        tested: list[Period] = [
            (grid.start_of(first), grid.start_of(stop) + LOOK_ON) for first, stop in spans
        ]
        event = timeline.start, timeline.end
        weather = {name: IntervalSeries.on_grid(grid, values) for name, values in history.weather.items()}
        record = Record(
            IntervalSeries.on_grid(grid, history.kw), building.CALENDAR, (event,), tuple(tested), weather
        )
        return Case.of(record, event)


def outcome(run: pd.DataFrame, normal: pd.DataFrame, timeline: Timeline) -> dict[str, float]:
    def between(start: datetime, end: datetime) -> pd.Index:
        return run.index[(run.index >= start) & (run.index < end)]

    during, after = (
        between(timeline.start, timeline.end),
        between(timeline.end, timeline.end + _REBOUND_WITHIN),
    )
    back, controls = between(timeline.recovery_end, after[-1]), list(building.CONTROLS)
    excess_kw = run["kw"] - normal["kw"]
    return {
        "shed_kw": -excess_kw[during].mean(),
        "rebound_kw": excess_kw[after].max(),
        "hottest_c": run.loc[between(timeline.ramp_start, timeline.recovery_end), building.zone_columns(run)]
        .max()
        .max(),
        "dimmest": run.loc[during, "light"].min(),
        "left_moved": (run.loc[back, controls] - normal.loc[back, controls]).abs().max().max(),
    }


def main(shared: str, packages: str, advisor_file: str, target: str, noise_share: str) -> None:
    sys.path += [str(Path(shared, "tools")), packages]
    sys.dont_write_bytecode = True  # The shared folder is only read.
    office, advisor = (
        Office(Path(shared, "data", "large_office")),
        pickle.loads(Path(advisor_file).read_bytes()),
    )
    policy, timelines = Policy(office, advisor, float(target) or None, float(noise_share)), office.timelines()
    first, last = (timelines[0].start - _LEAD_IN).date(), timelines[-1].start.date()
    run = building.indexed(importlib.import_module("large_office").simulate(first, last, policy))
    normal = office.frame("normal")
    events = [
        outcome(run, normal, timeline) | {"predicted_kw": predicted_kw}
        for timeline, predicted_kw in zip(timelines, policy.predicted_kw, strict=True)
    ]
    print(json.dumps({"events": events, "step_seconds": policy.step_seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
