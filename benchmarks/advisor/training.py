"""Fit on the training file alone, and judge the fixed strategies. It has a process of its own, to be measured."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np

from benchmarks.advisor import office as building
from benchmarks.advisor.office import FIXED_STRATEGIES, Office
from forecasting.control.advisor import Advisor
from forecasting.control.learning import learn
from forecasting.control.model import METHODS
from forecasting.control.outlook import LOOK_BACK, LOOK_ON
from forecasting.control.strategies import Stage, Strategy, judge


def judged_kw(office: Office, advisor: Advisor, noise_share: float) -> dict[str, float]:
    """Return each strategy's shed as judged before each event, averaged over the events."""
    strategies = [
        Strategy(name, (Stage(0, dict(zip(building.CONTROLS, values, strict=True))),))
        for name, (values, _) in FIXED_STRATEGIES.items()
    ]
    normal, found = office.frame("normal"), {name: list[float]() for name in FIXED_STRATEGIES}
    plant = building.plant_of(normal, 0.5)
    for timeline in office.timelines():
        now = timeline.ramp_start
        known = normal[(normal.index >= now - LOOK_BACK) & (normal.index < now)]
        history = building.history_of(known, noise_share, timeline.recovery_end + LOOK_ON)
        for each in judge(advisor.model, advisor.steppers, plant, history, timeline, strategies, now):
            found[each.strategy.name].append(each.outcome.shed_kw)
    return {name: float(np.mean(kw)) for name, kw in found.items()}


def main(folder: str, out: str, method: str, noise: str) -> None:
    office, noise_share = Office(Path(folder)), float(noise)
    frame = office.frame("excited")
    chosen = next(each for each in METHODS if each == method)
    advisor = learn(building.history_of(frame, noise_share), building.plant_of(frame, 0.5), chosen)
    Path(out).write_bytes(pickle.dumps(advisor))
    print(
        json.dumps(
            {"nrmse_pct": advisor.evidence.nrmse_pct, "judged_kw": judged_kw(office, advisor, noise_share)}
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
