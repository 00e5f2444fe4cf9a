"""Making the portfolio, or catching it up after the demo was stopped. Safe to interrupt and repeat."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime

from buildings.appliances.following import follow_readings
from buildings.appliances.triggers import Cause
from buildings.demo.events import stage_events
from buildings.demo.feed import deliver, deliveries_due
from buildings.demo.fittings import COMFORT
from buildings.demo.people import add_people
from buildings.demo.sites import KITCHEN
from buildings.forecasts.appliances import appliances_by_persistence
from buildings.metering.comfort import keep_table, make_apart, stored_table
from buildings.metering.models import LateArrival
from buildings.nominations.catch_up import nominate_due
from buildings.portfolio.models import Building
from buildings.schedules.planning import REPLAY_DAYS
from buildings.schedules.replay import replay
from buildings.settlements.catch_up import settle_due


def bring_up_to_date(now: datetime, report: Callable[[str], None]) -> None:
    changes = [deliver(delivery, now, notify=False) for delivery in deliveries_due(now)]
    for kitchen in Building.objects.filter(site=KITCHEN.site):
        follow_readings(kitchen, Cause.READINGS, now)
    LateArrival.objects.all().delete()  # Simulated meters count as having reported while the demo was stopped.
    with appliances_by_persistence():
        for number, (change, error) in enumerate(replay(changes, REPLAY_DAYS, now), 1):
            failure = f" could not be scheduled: {error!r}" if error else ""
            report(f"[{number}/{len(changes)}] {change.building}{failure}")


def bring_trade_up_to_date(now: datetime) -> None:
    """This needs the schedules."""
    add_people()
    nominate_due(now)
    stage_events(now)
    settle_due(now)


@contextmanager
def making_comfort_table(now: datetime) -> Iterator[None]:
    """Make it on the idle core, so that its large process has ended before the workers start."""
    with ThreadPoolExecutor(1) as pool:
        made = None if stored_table(COMFORT) else pool.submit(make_apart, COMFORT)
        yield
    if made and not made.exception():  # Otherwise a worker tries again, and reports why it fails.
        keep_table(made.result(), now)
