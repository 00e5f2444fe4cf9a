"""Alerts on meters that are silent, stuck or dead."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta

from django.db import transaction

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building, Resource
from buildings.schedules.availability import active_resources, is_advised
from forecasting.series.faults import MeterFault
from forecasting.series.intervals import IntervalSeries

_FAULT_CAUSES = {
    Alert.Kind.STUCK: "The meter or its logger has probably frozen and is repeating its last value.",
    Alert.Kind.DEAD: "The meter has probably failed, or the building has lost its supply.",
}


def watched_meters(meters: Iterable[Meter], resources: Iterable[Resource]) -> list[Meter]:
    """Return the meters that a promise depends on."""
    uses_flexible = any(
        each.kind == Resource.Kind.FLEXIBLE_LOAD and not is_advised(each) for each in resources
    )
    return [meter for meter in meters if meter.kind in (LOAD_KINDS if uses_flexible else [Meter.Kind.TOTAL])]


def is_silent(meter: Meter, building: Building, now: datetime) -> bool:
    """Whether the next reading is overdue by more than the building allows."""
    if building.is_historic or meter.readings_end is None:
        return False
    return now - meter.readings_end > timedelta(minutes=(meter.minutes or 0) + building.silent_after_minutes)


def alert_on_silence(building: Building, meters: Iterable[Meter], now: datetime) -> None:
    episodes = [
        Episode(
            started_at=meter.readings_end,
            ended_at=None,
            found_at=now,
            summary=f"{meter} has stopped reporting.",
            likely_cause=f"{_cause_of_silence(meter)} Availability is unknown meanwhile.",
        )
        for meter in meters
        if meter.readings_end and is_silent(meter, building, now)
    ]
    reconcile(building, Alert.Kind.SILENT, episodes, now=now)


def _cause_of_silence(meter: Meter) -> str:
    came_by_file = meter.blocks.order_by("day", "pk").values_list("batch", flat=True).last()
    if came_by_file:
        return "Its last readings came in a file. Import a newer one, or raise the building's “Silent after”."
    return "The meter, its logger or its connection is down."


def find_silent_meters(now: datetime) -> None:
    """Silence sends no reading to set off a check, so it is looked for."""
    alerted = Alert.objects.unresolved().filter(kind=Alert.Kind.SILENT, building__isnull=False)
    meters = Meter.objects.filter(
        kind__in=LOAD_KINDS, building__historic_until=None, building__archived_at=None
    )
    meters = meters.exclude(building__in=alerted.values("building")).select_related("building")
    for building in {meter.building for meter in meters if is_silent(meter, meter.building, now)}:
        with transaction.atomic():
            building.lock()
            alert_on_silence(
                building, watched_meters(meters_of(building).values(), active_resources(building)), now
            )


def alert_on_faults(
    building: Building,
    faults: Mapping[Meter, list[MeterFault]],
    readings: Mapping[Meter, IntervalSeries],
    open_kinds: Collection[str],
    *,
    since: datetime,
    now: datetime,
) -> None:
    for kind, cause in _FAULT_CAUSES.items():
        episodes = []
        for meter, found in faults.items():
            for fault in found:
                lasts = fault.end >= readings[meter].end
                if fault.kind == kind and (lasts or fault.end >= since):
                    episodes.append(
                        Episode(
                            started_at=fault.start,
                            ended_at=None if lasts else fault.end,
                            found_at=fault.end if building.is_historic else now,
                            summary=f"{meter} keeps reading exactly {fault.value:,.6g} kW.",
                            likely_cause=cause,
                            replayed=building.is_historic,
                        )
                    )
        if episodes or kind in open_kinds:
            reconcile(building, kind, episodes, now=building.clock(now))
