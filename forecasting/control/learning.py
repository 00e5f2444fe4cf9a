"""From a building's history to its advisor."""

from dataclasses import replace

import numpy as np

from forecasting.control.advisor import Advisor, TooLittleVariation
from forecasting.control.autoregression import fit_steppers
from forecasting.control.evidence import evidence_of
from forecasting.control.fitting import fit_model
from forecasting.control.habits import Habits
from forecasting.control.history import History
from forecasting.control.model import METHODS, Method
from forecasting.control.plant import NoAdvice, Plant
from forecasting.control.sample import usable_in
from forecasting.control.variation import variations_in

HELD_OUT_SHARE = 0.25
_MOST_JUDGED_ROWS = 3000


def learn(history: History, plant: Plant, method: Method = METHODS[0]) -> Advisor:
    """Raises TooLittleVariation, or another NoAdvice. The history's step must divide an hour."""
    usable = usable_in(history)
    if not (plant.controls and usable.any()):
        raise NoAdvice("Advice needs at least one control, and readings of the load.")
    habits = Habits.learn(history, plant, usable)
    variations = variations_in(history, plant, habits, usable)
    is_enough = np.array([not each.lack for each in variations])
    if not is_enough.any():
        raise TooLittleVariation(variations)
    moved = usable & (np.abs(habits.applied_in(history) - habits.usual_in(history)) > habits.jitter).any(
        axis=1
    )
    days = np.unique(history.days[moved])
    later = history.days >= days[-int(np.ceil(HELD_OUT_SHARE * len(days)))]
    earlier = history.without(later)
    trial = fit_model(earlier, plant, Habits.learn(earlier, plant, usable & ~later), method)
    evidence = evidence_of(trial, plant, history, np.flatnonzero(moved & later)[:_MOST_JUDGED_ROWS])
    model = fit_model(history, plant, replace(habits, moved_in=habits.moved_in & is_enough), method)
    return Advisor(model, fit_steppers(model, history, usable), variations, evidence)
