"""The readings that the simulated meters have to send."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import count

from django.db import transaction

from buildings.demo import kitchen, troubles
from buildings.demo.fittings import RESPONSIVE_SITES, fit_out
from buildings.demo.loads import simulate
from buildings.demo.plant import with_plant
from buildings.demo.responses import responding
from buildings.demo.sites import ESTABLISHED, KITCHEN, Site, newcomer
from buildings.metering.models import Meter
from buildings.metering.readings import Change, Channels, store_readings
from buildings.portfolio.models import Building, Programme
from forecasting.load.checks import MIN_TRAINING_DAYS
from forecasting.series.grid import Grid, floor_to_interval, from_minute, to_minute

HISTORY = timedelta(days=91)
# A newcomer has too few readings for a model, so it is on fallback. Before it has enough, another joins.
NEWCOMER_HISTORY = timedelta(days=8)
_NEWCOMER_UNTIL = timedelta(days=MIN_TRAINING_DAYS - 1)


@dataclass(frozen=True)
class Delivery:
    site: Site
    channels: Channels  # Empty when no interval has ended since the last delivery.

    @property
    def is_due(self) -> bool:
        """The kitchen's appliances send every minute."""
        return bool(self.channels) or self.site == KITCHEN


def deliveries_due(now: datetime) -> list[Delivery]:
    totals = Meter.objects.filter(kind=Meter.Kind.TOTAL).select_related("building")
    meters = {meter.building.site: meter for meter in totals}
    return [
        Delivery(site, _unsent(site, meters.get(site.site), now))
        for site in (*ESTABLISHED, *_newcomers(meters, now))
    ]


@transaction.atomic
def deliver(delivery: Delivery, now: datetime, *, notify: bool = True) -> Change:
    building = Building.objects.filter(site=delivery.site.site).first() or _enrol(delivery.site, now)
    if delivery.site == KITCHEN:
        kitchen.send_appliances(building, now, notify=notify)
    return store_readings(
        building, with_plant(delivery.site, building, delivery.channels, now), now=now, notify=notify
    )


def send_again(building: Building, start: datetime, end: datetime, now: datetime) -> None:
    """Replace readings that were simulated before an event was placed among them."""
    site = next((site for site in ESTABLISHED if site.site == building.site), None)
    sent_until = building.meters.filter(kind=Meter.Kind.TOTAL).values_list("readings_end", flat=True).first()
    if site and sent_until and start < sent_until:
        grid = Grid.spanning(floor_to_interval(start, 60, "UTC"), min(end, sent_until), site.minutes)
        store_readings(
            building, with_plant(site, building, _readings(site, grid, now), now), now=now, notify=False
        )
        if site == KITCHEN:
            kitchen.send_appliances(building, now, since=grid.start, notify=False)


def _newcomers(meters: dict[str, Meter], now: datetime) -> list[Site]:
    """Return those that have joined, and the next one if none of them is new any more."""
    sites = []
    for site in map(newcomer, count()):
        sites.append(site)
        meter = meters.get(site.site)
        if meter is None or meter.readings_start is None or now - meter.readings_start < _NEWCOMER_UNTIL:
            break
    return sites


def _unsent(site: Site, meter: Meter | None, now: datetime) -> Channels:
    if meter and meter.readings_end:
        start = max(meter.readings_end, now - HISTORY)
    else:
        start = now - (HISTORY if site in ESTABLISHED else NEWCOMER_HISTORY)
    first = -(-to_minute(start) // site.minutes)
    stop = to_minute(troubles.reported_until(site, now)) // site.minutes
    if stop <= first:
        return {}
    grid = Grid(from_minute(first * site.minutes), site.minutes, stop - first)
    return _readings(site, grid, now)


def _readings(site: Site, grid: Grid, now: datetime) -> Channels:
    channels = simulate(site, grid, troubles.broken_down(site, grid, now))
    if site == KITCHEN:
        return kitchen.with_appliances(grid, channels)
    return channels if site.site in RESPONSIVE_SITES else responding(site, grid, channels)


def _enrol(site: Site, now: datetime) -> Building:
    building = Building.objects.create(
        site=site.site,
        name=site.name,
        use=site.use.name,
        timezone=site.region.timezone,
        country=site.region.country,
        subdivision=site.region.subdivision,
        latitude=site.region.latitude,
        longitude=site.region.longitude,
        simulated=True,
    )
    reviewed_at = now if site.reviewed else None
    for fields in site.resources:
        building.resources.create(programme=Programme.default(), reviewed_at=reviewed_at, **fields)
    for name, rated_kw in site.appliances:
        building.appliances.create(name=name, rated_kw=rated_kw)
    if site == KITCHEN:
        kitchen.fit_kitchen(building)
    fit_out(site, building, now)
    return building
