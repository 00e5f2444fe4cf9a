"""How buildings are doing in an event, from what tracking has stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from buildings.baselines.models import StoredBaseline
from buildings.events.models import Call, Event
from buildings.portfolio.models import Tolerances
from buildings.schedules.deviations import tolerance_of
from buildings.schedules.overview import mean_of_known
from forecasting.capacity.deviations import falls_short
from forecasting.capacity.regridding import regridded
from forecasting.series.grid import Flags, Floats, Grid, to_minute

RECENT_MINUTES = 15


@dataclass(frozen=True, eq=False)
class Delivery:
    """Series on the event's live grid. NaN is unknown."""

    grid: Grid
    target_kw: float
    baseline_kw: Floats
    best_estimate_kw: Floats
    load_kw: Floats
    # Until all of the event is metered, only from readings wholly within it; then from all, as it is settled.
    # In a total, a building that has yet to report counts as on target, while those that have hold half of it.
    cut_kw: Floats
    is_early: Flags  # Before a building that was called late had to be down; in a total, before any had.
    is_estimate: bool = False

    @property
    def judged_kw(self) -> Floats:
        return np.where(self.is_early, np.nan, self.cut_kw)

    @property
    def mean_kw(self) -> float:
        return mean_of_known(self.judged_kw)

    @property
    def recent_kw(self) -> float:
        return mean_of_known(
            self.judged_kw[~np.isnan(self.judged_kw)][-RECENT_MINUTES // self.grid.minutes :]
        )

    @property
    def known_until(self) -> datetime | None:
        known = np.flatnonzero(~np.isnan(self.judged_kw))
        return self.grid.start_of(int(known[-1]) + 1) if known.size else None

    def falls_short(self, cut_kw: float, tolerances: Tolerances) -> bool:
        return bool(falls_short(np.array(self.target_kw), np.array(cut_kw), tolerance_of(tolerances)))

    def short_since(self, tolerances: Tolerances) -> datetime | None:
        """Return when the shortfall that goes on in the latest readings began."""
        if not self.falls_short(self.recent_kw, tolerances):
            return None
        known = np.flatnonzero(~np.isnan(self.judged_kw))[::-1].tolist()
        recent = RECENT_MINUTES // self.grid.minutes
        first = known[:recent][-1]
        for position in known[recent:]:
            if not self.falls_short(self.cut_kw[position], tolerances):
                break
            first = position
        return self.grid.start_of(first)


def delivery_of(event: Event, call: Call) -> Delivery:
    grid = event.live_grid
    baseline_kw, best_kw = (_on_grid(each, event) for each in (call.baseline, call.best_estimate))
    load_kw = call.metered_kw if len(call.metered_kw) == grid.count else np.full(grid.count, np.nan)
    step = call.baseline.minutes if call.baseline else grid.minutes
    steps = event.grid(step)
    whole = (steps.start_minutes >= to_minute(event.start)) & (
        steps.start_minutes + step <= to_minute(event.end)
    )
    judged = regridded(whole.astype(float), steps, grid, 0.0) == 1
    is_metered = not np.isnan(load_kw[grid.touched_by([event.period])]).any()
    cut_kw = np.where(judged | is_metered, baseline_kw - load_kw, np.nan)
    early = (steps.start_minutes < to_minute(call.due_at)) & (call.due_at > event.start)
    is_early = regridded(early.astype(float), steps, grid, 0.0) > 0
    return Delivery(grid, call.target_kw, baseline_kw, best_kw, load_kw, cut_kw, is_early)


def mean_cut_kw(call: Call) -> float:
    """NaN where it is not known, or the building takes no part."""
    is_measured = call.baseline_id and call.takes_part and not call.event.cancelled_at
    return delivery_of(call.event, call).mean_kw if is_measured else np.nan


def total_of(event: Event, parts: Sequence[Delivery], target_kw: float) -> Delivery:
    """Leave out of the curves the buildings that have no baseline, so that baseline and load compare."""
    grid, nothing = event.live_grid, np.full(event.live_grid.count, np.nan)
    drawn = [part for part in parts if not np.isnan(part.baseline_kw).all()]
    if not drawn:
        load_kw = np.sum([part.load_kw for part in parts], axis=0) if parts else nothing
        return Delivery(grid, target_kw, nothing, nothing, load_kw, nothing, np.zeros(grid.count, bool))
    targets_kw = np.array([part.target_kw * ~part.is_early for part in parts])
    cuts_kw = np.array([part.cut_kw for part in parts])
    reported = ~np.isnan(cuts_kw)
    enough = reported.any(axis=0) & ((reported * targets_kw).sum(axis=0) >= targets_kw.sum(axis=0) / 2)
    return Delivery(
        grid,
        target_kw,
        baseline_kw=np.sum([part.baseline_kw for part in drawn], axis=0),
        best_estimate_kw=np.sum([part.best_estimate_kw for part in drawn], axis=0),
        load_kw=np.sum([part.load_kw for part in drawn], axis=0),
        cut_kw=np.where(enough, np.where(reported, cuts_kw, targets_kw).sum(axis=0), np.nan),
        is_early=np.all([part.is_early for part in parts], axis=0),
        is_estimate=bool((enough & ~reported.all(axis=0)).any()),
    )


def _on_grid(baseline: StoredBaseline | None, event: Event) -> Floats:
    grid = event.live_grid
    if baseline is None or (baseline.start, baseline.end) != event.period:
        return np.full(grid.count, np.nan)
    return np.where(grid.touched_by([event.period]), regridded(baseline.kw, baseline.grid, grid), np.nan)
