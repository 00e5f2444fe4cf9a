"""Making each resource's outlook to the end of next month, and pooling them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from buildings.forecasts.runs import BuildingForecasts, Request
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Programme
from buildings.schedules.availability import Availability
from buildings.schedules.models import Outlook
from buildings.schedules.scenarios import pack_errors, prospect_of, unpack_errors
from buildings.schedules.shares import main_calendar
from forecasting.capacity.pooling import Member, Pool, Sharing
from forecasting.load.forecaster import MAX_HORIZON
from forecasting.series.grid import Floats, Grid, floor_to_interval, local_day, local_midnight, month_after

CURRENT_FOR = timedelta(days=7)  # Outlooks further apart than this are neither pooled nor added up.
_DAY = timedelta(days=1)

Shares = dict[int, Floats]  # Firm kW, by the outlook's id.


def make_outlooks(building: Building, now: datetime) -> list[Outlook]:
    """Do the forecasting, and write nothing."""
    availability, zone = Availability(building), building.timezone
    if not availability.resources or Meter.Kind.TOTAL not in meters_of(building):
        return []
    origin = floor_to_interval(building.clock(now), 60, zone)
    # A day more at each step serves a portfolio whose own zone turns the month sooner or later.
    last_day = month_after(month_after(local_day(origin, zone) + _DAY))
    grid = Grid.spanning(origin, min(local_midnight(last_day + _DAY, zone), origin + MAX_HORIZON), 60)
    request = Request(origin, origin, grid.end, at_gate=False)
    forecasts = BuildingForecasts(building, [request], grid.minutes, now)[request]
    prospects = {
        each: prospect_of(each, grid, forecasts, availability, at_gate=False)
        for each in availability.resources
    }
    return [
        Outlook(
            building=building,
            resource=resource,
            programme=resource.programme,
            origin=origin,
            firm_kw=prospect.own_firm_kw,
            own_firm_kw=prospect.own_firm_kw,
            expected_kw=prospect.expected_kw,
            high_kw=prospect.high_kw,
            model=prospect.model,
            caveat=prospect.caveat,
            made_at=now,
            packed_errors=None if prospect.errors_kw is None else pack_errors(prospect.errors_kw),
        )
        for resource, prospect in prospects.items()
    ]


@transaction.atomic
def save_outlooks(building: Building, outlooks: list[Outlook], now: datetime) -> None:
    building.lock()
    if building.outlooks.filter(made_at__gt=now).exists() or Meter.Kind.TOTAL not in meters_of(building):
        return
    active = set(building.resources.filter(retired_at=None).values_list("pk", flat=True))
    building.outlooks.all().delete()
    Outlook.objects.bulk_create(outlook for outlook in outlooks if outlook.resource_id in active)


def make_outlook_shares() -> Shares:
    """Pool each programme's outlooks. With no gates to keep apart, all go in at once. Write nothing."""
    shares: Shares = {}
    for programme in Programme.objects.all():
        remaining = programme.outlooks.all()
        while latest := remaining.order_by("origin").values_list("origin", flat=True).last():
            era = remaining.filter(origin__gt=latest - CURRENT_FOR)
            if era.filter(awaits_pooling=True).exists():
                shares |= _shares_of(era, programme, latest)
            remaining = remaining.filter(origin__lte=latest - CURRENT_FOR)
    return shares


@transaction.atomic
def save_outlook_shares(shares: Shares) -> None:
    """An outlook that was replaced meanwhile has a new id, and still awaits pooling."""
    for pk, firm_kw in shares.items():
        Outlook.objects.filter(pk=pk).update(firm_kw=firm_kw, awaits_pooling=False)


def _shares_of(outlooks: QuerySet[Outlook], programme: Programme, latest: datetime) -> Shares:
    ids_by_building = defaultdict(list)
    for building_id, pk in outlooks.order_by("pk").values_list("building", "pk"):
        ids_by_building[building_id].append(pk)
    calendar = main_calendar(Building.objects.filter(pk__in=ids_by_building), programme.timezone)
    start = local_midnight(local_day(latest, calendar.timezone), calendar.timezone)
    pool = Pool(Grid.spanning(start, latest + MAX_HORIZON, 60), calendar)
    # Reading them twice keeps one building's errors in memory, and not a thousand's.
    for ids in ids_by_building.values():
        if members := [member for _, member in _members(ids) if member]:
            pool.add_building(members)
    sharing = Sharing.of(pool, pool.margins_kw())
    return {
        each.pk: sharing.band_kw(member, each.own_firm_kw, each.high_kw)[0] if member else each.own_firm_kw
        for ids in ids_by_building.values()
        for each, member in _members(ids)
    }


def _members(ids: list[int]) -> Iterator[tuple[Outlook, Member | None]]:
    for outlook in Outlook.objects.filter(pk__in=ids):
        if outlook.packed_errors is None:
            yield outlook, None
        else:
            band_kw = outlook.own_firm_kw, outlook.expected_kw, outlook.high_kw
            yield outlook, Member.of(outlook.grid, band_kw, unpack_errors(outlook.packed_errors))
