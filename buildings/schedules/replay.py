"""Scheduling buildings that have just been imported, as if they had been live."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from buildings.metering.readings import Change
from buildings.schedules.deviations import alert_on_portfolio
from buildings.schedules.monitoring import monitor_building
from buildings.schedules.planning import plan_and_save


def replay(changes: Sequence[Change], days: int, now: datetime) -> Iterator[tuple[Change, Exception | None]]:
    """Yield each building's change as it is done, with its error if it failed: one never stops the others."""
    for change in changes:
        try:
            had_schedules = change.building.schedules.exists()
            plan_and_save(change.building, now, replay_days=days)
            if had_schedules and change.since:  # The import may have corrected days that were frozen before.
                monitor_building(change.building, since=change.since, now=now)
        except Exception as error:
            yield change, error
        else:
            yield change, None
    for clock in _latest_of_each_group([change.building.clock(now) for change in changes]):
        alert_on_portfolio(since=clock - timedelta(days=days), until=clock, is_past=clock < now)


def _latest_of_each_group(clocks: Sequence[datetime]) -> list[datetime]:
    """Buildings whose readings end within a day of each other are replayed as one portfolio."""
    ordered = sorted(clocks)
    return [clock for clock, later in pairwise(ordered) if later - clock > timedelta(days=1)] + ordered[-1:]
