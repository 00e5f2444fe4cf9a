"""Scheduling what a command has imported, without a worker."""

import time
from collections.abc import Callable, Sequence
from datetime import datetime

from django.core.management import CommandError

from buildings.metering.readings import Change
from buildings.portfolio.models import Building
from buildings.schedules.outlooks import (
    make_outlook_shares,
    make_outlooks,
    save_outlook_shares,
    save_outlooks,
)
from buildings.schedules.replay import replay
from buildings.schedules.triggers import request_outlook

Reporter = Callable[[str], None]


def schedule(changes: Sequence[Change], days: int, now: datetime, deadline: float, report: Reporter) -> None:
    """Outlooks that are not begun by `deadline`, on the monotonic clock, are left to the workers."""
    failures = []
    for number, (change, error) in enumerate(replay(changes, days, now), 1):
        if number <= len(changes):
            report(f"[{number}/{len(changes)}] {_describe(change)}")
        if error:
            failures.append(f"{change.building.site} ({type(error).__name__}: {error})")
    _leave_outlooks(changes, now, deadline, report)
    if failures:
        raise CommandError(
            f"All readings are stored, but these could not be scheduled: {'; '.join(failures)}. "
            "Run the command again once that is mended."
        )


def _leave_outlooks(changes: Sequence[Change], now: datetime, deadline: float, report: Reporter) -> None:
    report("Making the month-ahead outlook.")
    left = [
        change.building
        for change in changes
        if time.monotonic() >= deadline or not _made_outlook(change.building, now, report)
    ]
    save_outlook_shares(make_outlook_shares())
    # The workers take up by themselves each building without one, a few at a time.
    for building in left:
        if building.outlooks.exists():
            request_outlook(building, now)
    if left:
        report(f"{len(left)} of the outlooks will be made by the workers of `flexdesk serve`.")


def _made_outlook(building: Building, now: datetime, report: Reporter) -> bool:
    try:
        save_outlooks(building, make_outlooks(building, now), now)
    except Exception as error:  # The schedules stand without it.
        report(f"Warning: {building.site}: no outlook ({type(error).__name__}: {error}).")
        return False
    return True


def _describe(change: Change) -> str:
    until = change.building.historic_until
    historic = f"; historic, replayed to {until.isoformat()}" if until else ""
    return f"{change.building.site}: {change.count:,} new readings{historic}"
