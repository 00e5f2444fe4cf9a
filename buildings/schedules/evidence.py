"""All that monitoring reads, gathered for many buildings in the queries that one would take."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property

from django.db.models import Min, Q

from buildings.alerts.models import Alert
from buildings.metering import blocks
from buildings.metering.models import LOAD_KINDS, Exclusion, Meter
from buildings.portfolio.models import Building
from buildings.schedules.availability import Availability
from buildings.schedules.models import Schedule
from forecasting.series.grid import Grid, Period, floor_to_interval
from forecasting.series.intervals import IntervalSeries

_HABITS_PERIOD = timedelta(days=28)  # What a meter's behaviour is judged against.
_LEAD_IN = timedelta(hours=30)  # Longer than any duration and its recovery, so no episode is seen by halves.
_FAULTS = (Alert.Kind.STUCK, Alert.Kind.DEAD)
DEVIATIONS = (Alert.Kind.SHORTFALL, Alert.Kind.SURPLUS)

OpenAlerts = list[tuple[str, datetime]]  # Each one's kind and start.


@dataclass
class Evidence:
    building: Building
    availability: Availability
    since: datetime
    clock: datetime
    has_unwatched_days: bool
    open_alerts: OpenAlerts = field(default_factory=list)
    readings: dict[Meter, IntervalSeries] = field(default_factory=dict)  # From `habits_start`.
    events: list[Period] = field(default_factory=list)
    declared: list[tuple[str, Period]] = field(
        default_factory=list
    )  # Closures and outages, the latest first.
    schedules: list[Schedule] = field(default_factory=list)  # At least those of `watched`.

    @property
    def habits_start(self) -> datetime:
        """A fault that goes on for weeks must not become the habit that it is judged against."""
        return earliest(self.since, self.open_alerts, _FAULTS) - _HABITS_PERIOD

    @cached_property
    def watched(self) -> Period:
        """The time in which deviations are looked for."""
        start = watched_from(self.since, self.open_alerts, self.building.timezone)
        return start, Grid.spanning(start, self.clock, 60).end


def earliest(since: datetime, open_alerts: OpenAlerts, kinds: Sequence[str]) -> datetime:
    return min([since, *(start for kind, start in open_alerts if kind in kinds)])


def watched_from(since: datetime, open_alerts: OpenAlerts, timezone: str) -> datetime:
    return floor_to_interval(earliest(since, open_alerts, DEVIATIONS) - _LEAD_IN, 60, timezone)


def gather(buildings: Sequence[Building], since: datetime, now: datetime) -> list[Evidence]:
    """The caller holds the buildings' locks."""
    ids = [building.pk for building in buildings]
    starts = (
        Schedule.objects.filter(building__in=ids)
        .order_by()
        .values_list("building")
        .annotate(first=Min("start"), unwatched=Min("start", filter=Q(awaits_monitoring=True)))
    )
    firsts = {pk: (first, unwatched) for pk, first, unwatched in starts}
    found = {}
    for building, availability in zip(buildings, Availability.of_each(buildings), strict=True):
        clock, (first, unwatched) = building.clock(now), firsts.get(building.pk, (None, None))
        own_since = min(max(min(since, unwatched or since), first or clock), clock)
        found[building.pk] = Evidence(building, availability, own_since, clock, unwatched is not None)
    alerts = Alert.objects.unresolved().filter(building__in=ids).order_by()
    for pk, kind, started_at in alerts.values_list("building", "kind", "started_at"):
        found[pk].open_alerts.append((kind, started_at))

    # Apart by period, so that one building's long past is not read for all the others.
    alike: dict[tuple[date, date, datetime], dict[int, Evidence]] = defaultdict(dict)
    for pk, each in found.items():
        alike[each.watched[0].date(), each.habits_start.date(), each.clock][pk] = each
    for (_, _, clock), group in alike.items():
        _add_readings(group, clock)
        _add_exclusions(group, clock)
        _add_schedules(group)
    return list(found.values())


def _add_readings(group: dict[int, Evidence], clock: datetime) -> None:
    start = min(each.habits_start for each in group.values())
    meters = Meter.objects.filter(building__in=list(group), kind__in=LOAD_KINDS, readings_end__isnull=False)
    # An estimate stands in where nothing is measured.
    by_kind = {(meter.building_id, meter.kind): meter for meter in meters.order_by("-is_estimate", "pk")}
    readings = blocks.read_many([meter.pk for meter in by_kind.values()], start, clock)
    for meter in by_kind.values():
        own = group[meter.building_id]
        meter.building = own.building
        series = readings.get(meter.pk) or IntervalSeries.empty()
        own.readings[meter] = series.overlapping(own.habits_start, clock).ended_by(clock)


def _add_exclusions(group: dict[int, Evidence], clock: datetime) -> None:
    start = min(min(each.habits_start, each.watched[0]) for each in group.values())
    exclusions = Exclusion.objects.filter(building__in=list(group), end__gt=start, start__lt=clock)
    for pk, kind, first, end in exclusions.values_list("building", "kind", "start", "end"):
        if kind in Exclusion.DECLARED:
            group[pk].declared.append((kind, (first, end)))
        elif end > group[pk].habits_start:
            group[pk].events.append((first, end))


def _add_schedules(group: dict[int, Evidence]) -> None:
    start = min(each.watched[0] for each in group.values())
    end = max(each.watched[1] for each in group.values())
    for schedule in Schedule.objects.filter(building__in=list(group), end__gt=start, start__lt=end):
        group[schedule.building_id].schedules.append(schedule)
