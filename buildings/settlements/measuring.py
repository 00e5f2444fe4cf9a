"""One building's baseline and readings in an event. Nothing here writes."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from buildings.baselines.computing import best_estimate, make_baseline
from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.events.models import Call, Event
from buildings.settlements.models import Delivery
from forecasting.series.grid import Flags, Floats, Grid, Period
from forecasting.series.intervals import IntervalSeries
from forecasting.settlement.event import Kw, Order
from forecasting.settlement.measuring import Measured, by_interval, measure, rebound_kwh
from forecasting.settlement.money import exact

logger = logging.getLogger(__name__)

METHOD = "programme"
_GAPS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Measurement:
    calls: Sequence[Call]  # Several: their summed load.
    baseline: StoredBaseline
    metered_kw: Floats  # For each minute of the event and its recovery.
    intervals: tuple[Measured, ...]
    missing: str
    notes: list[str]

    @property
    def reduction_kw(self) -> Kw:
        return tuple(each.reduction_kw for each in self.intervals)


def measure_calls(event: Event, calls: Sequence[Call], minutes: Sequence[int], now: datetime) -> Measurement:
    grid = Grid.spanning(event.start, event.end, 1)
    baseline = _by_rule(event, calls, event.period, now)
    load_kw = metered_kw(
        [call.building for call in calls], Grid.spanning(event.start, event.recovery_end, 1), now
    )
    inside_kw, baseline_kw = load_kw[: grid.count], _on(grid, baseline)
    missing, notes = [], list(baseline.warnings)
    if baseline.reason and event.terms.baseline.fallback == "metered":
        baseline_kw = inside_kw
        notes.append(baseline.reason)
    elif np.isnan(baseline_kw).any():
        missing.append(f"No baseline. {baseline.reason}".strip())
    if np.isnan(inside_kw).any():
        missing.append(f"No readings {_gaps(np.isnan(inside_kw), grid, event.timezone)}.")
    if baseline.grid.start < event.start or baseline.grid.end > event.end:
        notes.append(
            f"The event starts or ends inside a {baseline.minutes}-minute reading, "
            "whose mean stands for each of its minutes."
        )
    if len(calls) == 1 and calls[0].due_at > event.start:
        due_at = calls[0].due_at.astimezone(ZoneInfo(event.timezone))
        notes.append(f"It was called late, so it answers for its target from {due_at:%H:%M %Z}.")
    intervals = measure(baseline_kw, inside_kw, minutes)
    return Measurement(calls, baseline, load_kw, intervals, " ".join(missing), notes)


def repeated_minutes(
    event: Event, calls: Sequence[Call], minutes: Sequence[int]
) -> dict[int, tuple[int, ...]]:
    """Return by building id the minutes of each interval whose energy an earlier event already pays for."""
    overlapping = Call.objects.taking_part().filter(event__start__lt=event.end, event__end__gt=event.start)
    paid: dict[int, list[Period]] = {call.building_id: [] for call in calls}
    for other in Event.objects.filter(pk__in=overlapping.values("event")):
        if (other.start, other.pk) < (event.start, event.pk) and order_of(other, ()).price(
            other.terms.payments
        ):
            for building_id in overlapping.filter(event=other).values_list("building", flat=True):
                paid.get(building_id, []).append(other.period)
    grid = Grid.spanning(event.start, event.end, 1)
    return {
        building_id: tuple(
            int(part.sum()) for part in by_interval(grid.touched_by(periods).astype(float), minutes)
        )
        for building_id, periods in paid.items()
        if periods
    }


def add_estimates(delivery: Delivery, event: Event, measured: Measurement, now: datetime) -> None:
    """Set the rebound and the best estimate, on which nothing is paid."""
    grid = Grid.spanning(event.start, event.end, 1)
    if event.recovery_end > event.end:
        # From the event's start, so that the adjustment has the same window as the one that is paid on.
        whole = event.start, event.recovery_end
        after_kw = _on(Grid.spanning(*whole, 1), _by_rule(event, measured.calls, whole, now))[grid.count :]
        delivery.rebound_kwh = rebound_kwh(after_kw, measured.metered_kw[grid.count :])
    building = measured.calls[0].building
    try:
        delivery.best_estimate = best = best_estimate(building, event.period, now=now)
    except np.linalg.LinAlgError:  # A fit that fails must not hold up anyone's money.
        logger.exception("No best estimate for %s in %s", building.site, event)
        return
    kwh = float((_on(grid, best) - measured.metered_kw[: grid.count]).sum()) / 60
    if not np.isnan(kwh):
        delivery.best_kwh = kwh
        if best.low_kw is not None and best.high_kw is not None:
            delivery.best_low_kwh = kwh + (best.low_kw - float(best.kw.mean())) * event.hours
            delivery.best_high_kwh = kwh + (best.high_kw - float(best.kw.mean())) * event.hours


def order_of(event: Event, minutes: Sequence[int], nominated_kw: Sequence[Decimal | None] = ()) -> Order:
    kind: Any = event.kind
    return Order(exact(event.target_kw), tuple(minutes), tuple(nominated_kw), kind, event.energy_per_kwh)


def _by_rule(event: Event, calls: Sequence[Call], period: Period, now: datetime) -> StoredBaseline:
    return make_baseline(
        [call.building for call in calls],
        period,
        METHOD,
        event.terms.baseline,
        now=now,
        # An event that was recorded afterwards has calls that are later than its start.
        dispatched_at=min(event.start, *(call.called_at or event.start for call in calls)),
        timezone=event.baseline_timezone,
    )


def _on(grid: Grid, baseline: StoredBaseline) -> Floats:
    return IntervalSeries.on_grid(baseline.grid, baseline.kw).mean_over(grid)


def _gaps(is_missing: Flags, grid: Grid, zone: str) -> str:
    edges = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)).reshape(-1, 2)
    named = [
        "from {:%H:%M} to {:%H:%M %Z}".format(
            *(grid.start_of(int(at)).astimezone(ZoneInfo(zone)) for at in gap)
        )
        for gap in edges[:_GAPS_NAMED]
    ]
    return ", ".join(named) + (
        f" and in {len(edges) - len(named)} more gaps" if len(edges) > len(named) else ""
    )
