"""Making the portfolio, or catching it up after the demo was stopped. Safe to interrupt and repeat."""

from collections.abc import Callable
from datetime import datetime

from buildings.demo.events import stage_events
from buildings.demo.feed import deliver, deliveries_due
from buildings.nominations.catch_up import nominate_due
from buildings.schedules.planning import REPLAY_DAYS
from buildings.schedules.replay import replay
from buildings.settlements.catch_up import settle_due


def bring_up_to_date(now: datetime, report: Callable[[str], None]) -> None:
    changes = [deliver(delivery, now, notify=False) for delivery in deliveries_due(now)]
    for number, (change, error) in enumerate(replay(changes, REPLAY_DAYS, now), 1):
        failure = f" could not be scheduled: {error!r}" if error else ""
        report(f"[{number}/{len(changes)}] {change.building}{failure}")


def bring_trade_up_to_date(now: datetime) -> None:
    """This needs the schedules."""
    nominate_due(now)
    stage_events(now)
    settle_due(now)
