"""Sliding windows: for each anchor, the inputs before it, some plain guesses, and the targets after it."""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecasting.appliances.horizons import Horizon
from forecasting.appliances.profiles import Usual
from forecasting.appliances.switching import Switches
from forecasting.appliances.timeline import SLOT_MINUTES, SLOTS_PER_DAY, Timeline
from forecasting.series.averages import or_else, ratio, row_means, row_quantiles
from forecasting.series.calendars import SATURDAY
from forecasting.series.grid import Flags, Floats, Ints

FILTER_STEPS = 7
WINDOW_COLUMNS = 12  # The first of the inputs: the filtered window, oldest first, in this many parts.
PAUSE_MINUTES = 30  # A programme may rest this long within one run.
EARLIER_CYCLES = 16
_RECENT_EDGES_MINUTES = np.array([30, 20, 15, 10, 5, 3, 2, 1, 0])
_LEVEL_MINUTES = np.array([60, 180, 480, 1440])
GUESSES = ("usual", "latest cycles", "earlier cycles", "earlier runs", "as now", "recent level")


def trailing_median(values: Floats, steps: int = FILTER_STEPS) -> Floats:
    """The thesis centres its filter, which lets it see the future."""
    padded = np.append(np.full(steps - 1, np.nan), values)
    return row_quantiles(sliding_window_view(padded, steps), 0.5)[0]


class RunningMeans:
    def __init__(self, values: Floats) -> None:
        self._totals = np.append(0, np.nancumsum(values))
        self._counts = np.append(0, np.cumsum(~np.isnan(values)))

    def over(self, edges: Ints) -> Floats:
        """Return the means between each edge and the next, along the last axis."""
        totals, counts = (np.diff(sums.take(edges, mode="clip")) for sums in (self._totals, self._counts))
        return ratio(totals, counts)

    def before(self, ends: Ints, lengths: Ints) -> Floats:
        return self.over(np.stack(np.broadcast_arrays(ends[:, None] - lengths, ends[:, None]), axis=-1))[
            ..., 0
        ]


class Windows:
    def __init__(
        self, timeline: Timeline, usual: Usual, horizon: Horizon, thresholds_kw: list[float]
    ) -> None:
        self.timeline, self.horizon, self._usual = timeline, horizon, usual
        awake_kw, hard_kw = thresholds_kw
        self._means = RunningMeans(timeline.minute_kw)
        self._awake = Switches.of(timeline.minute_kw, awake_kw)
        self._hard = Switches.of(timeline.minute_kw, hard_kw)
        self._runs = Switches.of(timeline.minute_kw, awake_kw, PAUSE_MINUTES)
        self._edges = horizon.step_minutes * np.arange(horizon.leads + 1)

    @cached_property
    def step_kw(self) -> Floats:
        """Return the unfiltered load in each of the horizon's steps."""
        return self._means.over(np.arange(0, len(self.timeline.minute_kw) + 1, self.horizon.step_minutes))

    def targets_kw(self, anchors: Ints) -> Floats:
        return self._means.over(SLOT_MINUTES * anchors[:, None] + self._edges)

    def busy(self, anchors: Ints) -> Flags:
        return self._runs.is_on(SLOT_MINUTES * anchors) == 1

    def usual_kw(self, anchors: Ints) -> Floats:
        kw = self._usual.kw(anchors, anchors[:, None] + np.arange(self.horizon.slots))
        return kw.reshape(len(anchors), self.horizon.leads, self.horizon.stride).mean(axis=2)

    def guesses_kw(self, anchors: Ints) -> Floats:
        """Return anchors by leads by GUESSES. One that has nothing to go on gives the usual load."""
        now, usual_kw = SLOT_MINUTES * anchors, self.usual_kw(anchors)
        cycles_kw, runs_kw = self._sequels_kw(self._hard, now), self._sequels_kw(self._runs, now)
        now_kw, level_kw = self._means.before(now, np.array([2, 12 * self.horizon.step_minutes])).T
        guesses_kw = np.broadcast_arrays(
            usual_kw,
            _fading_mean(cycles_kw, 1.5),
            _fading_mean(cycles_kw, 10),
            _fading_mean(runs_kw, 20),
            now_kw[:, None],
            level_kw[:, None],
        )
        return or_else(np.stack(guesses_kw, axis=-1), usual_kw[..., None])

    def inputs(self, anchors: Ints, guesses_kw: Floats, window_hours: int) -> Floats:
        timeline, horizon, now = self.timeline, self.horizon, SLOT_MINUTES * anchors
        window_steps = window_hours * 60 // horizon.step_minutes
        parts = np.arange(-WINDOW_COLUMNS, 1) * window_steps // WINDOW_COLUMNS
        days, slots = np.divmod(timeline.layout.cells[anchors], SLOTS_PER_DAY)
        angles = 2 * np.pi * slots / SLOTS_PER_DAY
        run_minutes = self._runs.ages(now, 1)[:, 0]
        run_kw = self._means.over(np.column_stack([now - run_minutes, now]))[:, 0]
        thirds_kw = guesses_kw[:, : horizon.scored_leads, :3].reshape(len(now), 3, -1, 3).mean(axis=2)
        loads_kw = np.column_stack(
            [
                self._filtered.over(anchors[:, None] // horizon.stride + parts),
                self._means.over(now[:, None] - _RECENT_EDGES_MINUTES),
                self._means.before(now, _LEVEL_MINUTES),
                thirds_kw.reshape(len(now), -1),
                self.busy(anchors) * run_kw * run_minutes / 60,
            ]
        )
        return np.column_stack(
            [
                # Roots let a pump's 50 W stand out beside a heater's 2 kW.
                np.sqrt(np.maximum(or_else(loads_kw, row_means(guesses_kw[..., 0])[:, None]), 0)),
                *_phase(self._hard, now),
                *_phase(self._awake, now)[:3],
                *_phase(self._runs, now)[:3],
                np.sin(angles),
                np.cos(angles),
                timeline.weekdays[days] >= SATURDAY,
            ]
        )

    @cached_property
    def _filtered(self) -> RunningMeans:
        return RunningMeans(trailing_median(self.step_kw))

    def _sequels_kw(self, switches: Switches, now: Ints) -> Floats:
        """Return anchors by earlier cycles by leads: what followed, as far as the anchor knows."""
        moments = switches.like_moments(now, EARLIER_CYCLES)[..., None]
        edges = moments + self._edges
        known = (moments >= 0) & (edges[..., 1:] <= now[:, None, None])
        return np.where(known, self._means.over(edges), np.nan)


def _fading_mean(sequels_kw: Floats, half_life_cycles: float) -> Floats:
    weights, known = 0.5 ** (np.arange(EARLIER_CYCLES) / half_life_cycles), ~np.isnan(sequels_kw)
    return ratio(weights @ np.where(known, sequels_kw, 0), weights @ known.astype(float))


def _phase(switches: Switches, now: Ints) -> list[Floats]:
    """Return the state, the time since it last went on and off, and the last spells' lengths."""
    on, ages = switches.is_on(now), switches.ages(now, 3)
    spells = np.diff(ages)
    since_on, since_off = np.where(on, ages[:, 0], ages[:, 1]), np.where(on, ages[:, 1], ages[:, 0])
    last_on, last_off = np.where(on, spells[:, 1], spells[:, 0]), np.where(on, spells[:, 0], spells[:, 1])
    overdue = np.minimum(ages[:, 0] / np.maximum(spells[:, 1], 1), 2)
    logs = np.log(10.0 + np.array([since_on, since_off, last_on, last_off]))
    return [on.astype(float), *logs, overdue, overdue + 2 * on]
