"""`before` and `around`: the event's load from the same day's other hours, as learnt on earlier like days."""

from dataclasses import dataclass

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.result import Baseline, DayUse, NoBaseline
from forecasting.baselines.same_day_fits import gaussian_process, recency, ridge
from forecasting.baselines.same_day_inputs import Inputs
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Ints

MAX_DAYS, MIN_DAYS = 250, 5
RIDGE_SHARE = 0.3
TAIL = 0.1
HINDSIGHT = 1.05  # A day that is left out is still helped by the days after it, which an event lacks.
NOTHING_NEAR = "No readings lie near the event, so this rests on earlier days alone."


@dataclass(frozen=True)
class SameDay:
    uses_rest_of_day: bool
    clear_before_hours: float = 1  # Pre-cooling or an early start would spoil the time just before.
    clear_after_hours: float = 2  # And the rebound the time just after.

    def __post_init__(self) -> None:
        if not all(0 <= hours <= 12 for hours in (self.clear_before_hours, self.clear_after_hours)):
            raise ValueError("The time kept clear of an event must be from 0 to 12 hours.")

    def __call__(self, case: Case) -> Baseline:
        days = _like_days(case)
        if len(days) < MIN_DAYS:
            raise NoBaseline(
                f"It needs {MIN_DAYS} earlier days like this one with readings, and has {len(days)}."
            )
        after_hours = self.clear_after_hours if self.uses_rest_of_day else None
        inputs = Inputs.of(case, days, self.clear_before_hours, after_hours)
        predicted, errors = (
            RIDGE_SHARE * linear + (1 - RIDGE_SHARE) * local
            for linear, local in zip(ridge(inputs), gaussian_process(inputs), strict=True)
        )
        unit_kw = float(inputs.units_kw[-1])
        kw = inputs.profiles_kw[-1] + unit_kw * predicted
        mean_kw, (low, high) = float(kw.mean()), _tails(errors, inputs.oddness)
        lowest_kw = -np.inf if inputs.exports else 0.0
        band_kw = (
            max(mean_kw + unit_kw * low, lowest_kw),
            max(mean_kw + unit_kw * high, lowest_kw),
        )
        weights = recency(len(days)) / recency(len(days)).sum()
        used = tuple(
            DayUse(case.date_of(day), weight)
            for day, weight in zip(days[::-1], weights[::-1].tolist(), strict=True)
        )
        return Baseline(
            np.maximum(kw, lowest_kw),
            used,
            None,
            band_kw,
            () if inputs.has_readings_near else (NOTHING_NEAR,),
        )


def _like_days(case: Case) -> Ints:
    """Return the earlier days, working or not as the event's is, that ran normally and were read in its hours."""
    working = case.labels.kinds[: case.day + 1] == DayKind.WORKING
    normal = ~(case.in_event | case.excluded)[: case.day].any(axis=1)
    days = np.flatnonzero(normal & (working[:-1] == working[-1]))[-2 * MAX_DAYS :]
    kw = case.at(np.where(case.excluded, np.nan, case.kw), days, case.offsets)
    return days[~np.isnan(kw).any(axis=1)][-MAX_DAYS:]


def _tails(errors: Floats, oddness: Floats) -> tuple[float, float]:
    """Return the errors' p10 and p90, as large as they are on a day as odd as the event's."""
    scaled = errors / oddness[:-1]
    # A few days have rarely shown all that a building does.
    stretch = HINDSIGHT * oddness[-1] * (1 + 4 / len(errors))
    low, high = stretch * np.quantile(
        scaled, [TAIL, 1 - TAIL], weights=recency(len(errors)), method="inverted_cdf"
    )
    return min(float(low), 0.0), max(float(high), 0.0)
