"""The hours ahead as seen from one moment: what is known, and what any plan of set points would do."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from forecasting.control.disturbances import TEMPERATURE
from forecasting.control.feedback import correction_of
from forecasting.control.goals import Target, Timeline
from forecasting.control.history import History
from forecasting.control.model import Local, Model
from forecasting.control.plant import NoAdvice
from forecasting.series.averages import carried_forward
from forecasting.series.grid import Flags, Floats, Grid, to_minute

LOOK_BACK = timedelta(hours=48)  # What a History for advice should hold before the present.
LOOK_ON = timedelta(hours=1)  # And after the recovery, where stored heat still shows.
_RECENT_MINUTES = 4 * 60
_LEVEL_MINUTES, _ZONE_HOLDS_MINUTES = 30, 60
_OFFSET_MEMORY_MINUTES = 6 * 60
_WEATHER_MARGIN_C = 3.0


@dataclass(frozen=True, eq=False)
class Outlook:
    """`ahead` covers the plan's intervals. `values` and `usual` cover the history up to the plan's end."""

    model: Model
    history: History
    timeline: Timeline
    first: int  # The plan's first interval, in the history.
    values: Floats  # The set points as they were; from `first` on, the usual ones.
    usual: Floats
    ahead: Local  # Corrected by what has been measured.
    strengths: Floats
    shed_so_far_kw: Floats  # In each of the event's intervals before the plan.
    baseline_excess_kw: float

    @classmethod
    def of(
        cls, model: Model, history: History, timeline: Timeline, now: datetime, target: Target | None = None
    ) -> Self:
        """Nothing that the history holds for `now` or later is used, except the weather."""
        grid = history.grid
        present, first = (grid.position_of(moment) for moment in (now, max(now, timeline.ramp_start)))
        stop = min(Grid.spanning(grid.start, timeline.recovery_end + LOOK_ON, grid.minutes).count, grid.count)
        if grid.minutes != model.minutes or not 0 < first < stop or timeline.recovery_end > grid.end:
            raise ValueError(
                "The history must be at the model's step, and reach from before now past the recovery."
            )
        history = _known_at(history, present)
        usual = np.nan_to_num(model.habits.usual_in(history))[:stop]
        values = np.where(
            np.arange(stop)[:, None] < first, np.nan_to_num(model.habits.applied_in(history))[:stop], usual
        )
        since = min(present - _RECENT_MINUTES // grid.minutes, grid.position_of(timeline.start))
        recent = np.arange(max(since, 0), max(min(present, first), 0))
        named = model.disturbances.of(history)
        _check_weather(model, named, grid.touched_by([(max(timeline.start, now), timeline.end)]))
        past, ahead = (model.local(history, rows, named) for rows in (recent, np.arange(first, stop)))

        effects = past.effects(model.terms(values, usual))
        errors = np.column_stack([history.kw, history.zones_c])[recent] - past.normal - effects.sum(axis=2)
        in_event = grid.touched_by([(timeline.start, timeline.end)])[recent]
        cuts_kw = np.full(len(recent), np.nan)
        if target and target.baseline_kw is not None:
            cuts_kw[in_event] = (target.baseline_kw - history.kw)[recent][in_event]
        error_kw = target.baseline_error_kw if target else None
        correction = correction_of(model.noise, errors[:, 0], effects[:, 0], cuts_kw, error_kw)
        errors[:, 0] -= effects[:, 0] @ (correction.strengths - 1)
        ahead.coefficients[:, 0] *= correction.strengths[:, None]
        fading = np.exp(-(ahead.rows - present + 1) * grid.minutes / _OFFSET_MEMORY_MINUTES)
        return cls(
            model,
            history,
            timeline,
            first,
            values,
            usual,
            replace(ahead, normal=ahead.normal + fading[:, None] * _offsets(errors, grid.minutes)),
            correction.strengths,
            -(effects[in_event, 0] @ correction.strengths),
            correction.baseline_excess_kw if error_kw is None else 0.0,
        )

    @property
    def grid(self) -> Grid:
        return Grid(self.history.grid.start_of(self.first), self.model.minutes, len(self.ahead.rows))

    @property
    def in_event(self) -> Flags:
        return self.grid.touched_by([(self.timeline.start, self.timeline.end)])

    @property
    def after_event(self) -> Flags:
        return self.grid.start_minutes >= to_minute(self.timeline.end)

    def effects_of(self, planned: Floats) -> Floats:
        """Return what each lever adds by interval and output, with what earlier moves have left behind."""
        return self.ahead.effects(
            self.model.terms(np.vstack([self.values[: self.first], planned]), self.usual)
        )


def _known_at(history: History, present: int) -> History:
    def hidden(values: Floats) -> Floats:
        return np.where(np.arange(len(values)) < present, values.T, np.nan).T

    controls = hidden(history.controls)
    return replace(history, kw=hidden(history.kw), controls=controls, zones_c=hidden(history.zones_c))


def _offsets(errors: Floats, minutes: int) -> Floats:
    """Return how far each output now lies from the model: the load on average, and a zone at its last reading."""
    if not len(errors):
        return np.zeros(errors.shape[1])
    offsets = carried_forward(errors, _ZONE_HOLDS_MINUTES // minutes)[-1]
    known_kw = errors[~np.isnan(errors[:, 0]), 0][-max(_LEVEL_MINUTES // minutes, 1) :]
    offsets[0] = known_kw.mean() if known_kw.size else 0
    return np.nan_to_num(offsets)


def _check_weather(model: Model, named: dict[str, Floats], in_event: Flags) -> None:
    if model.seen_temp_c and in_event.any():
        (low_c, high_c), mean_c = model.seen_temp_c, float(named[TEMPERATURE][in_event].mean())
        if not low_c - _WEATHER_MARGIN_C <= mean_c <= high_c + _WEATHER_MARGIN_C:
            raise NoAdvice(
                f"It will be about {mean_c:.0f} °C outdoors, and the controls have been tried only from "
                f"{low_c:.0f} to {high_c:.0f} °C. Hold test days in such weather."
            )
