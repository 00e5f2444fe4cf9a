"""Scheduling buildings that have just been imported, as if they had been live."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from buildings.metering.readings import Change
from buildings.schedules.deviations import alert_on_portfolio
from buildings.schedules.monitoring import monitor_building
from buildings.schedules.planning import make_plan, save_plan
from buildings.schedules.pooling import drop_spent_scenarios, pool_all
from buildings.schedules.signals import replayed
from buildings.schedules.track_record import RECORD_DAYS, count_promises, save_counts


def replay(changes: Sequence[Change], days: int, now: datetime) -> Iterator[tuple[Change, Exception | None]]:
    """Yield each building's change as it is planned, with its error if it failed: one never stops the others.

    All are planned before any is pooled or monitored, so one that fails later is yielded a second time.
    """
    planned = []
    for change in changes:
        building = change.building
        try:
            # The import may have corrected days that were frozen before.
            corrected_since = change.since if building.schedules.exists() else None
            save_plan(make_plan(building, now, replay_days=days), now)
        except Exception as error:
            yield change, error
        else:
            planned.append((change, corrected_since or building.clock(now)))
            yield change, None
    pool_all(now, waits=False)
    for change, since in planned:
        try:
            monitor_building(change.building, since=since, now=now)
        except Exception as error:
            yield change, error
    for clock in _latest_of_each_group([change.building.clock(now) for change in changes]):
        alert_on_portfolio(since=clock - timedelta(days=days), until=clock, is_past=clock < now)
        save_counts(*count_promises(clock, max(days, RECORD_DAYS)))
    replayed.send_robust(None, now=now)  # A failure is logged, and the workers try again.
    drop_spent_scenarios(now)


def _latest_of_each_group(clocks: Sequence[datetime]) -> list[datetime]:
    """Buildings whose readings end within a day of each other are replayed as one portfolio."""
    ordered = sorted(clocks)
    return [clock for clock, later in pairwise(ordered) if later - clock > timedelta(days=1)] + ordered[-1:]
