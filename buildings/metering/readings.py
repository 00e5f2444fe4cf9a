"""Storing readings. Every way in ends here."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.dispatch import Signal

from buildings.errors import InputError
from buildings.metering import arrivals, blocks, samples
from buildings.metering.limits import CLOCK_SLACK
from buildings.metering.models import LOAD_KINDS, OTHER_WEATHER, PLANT_KINDS, Import, Meter
from buildings.metering.signals import plant_readings_stored
from buildings.portfolio.models import Appliance, Building, Control, User, Zone
from forecasting.series.grid import from_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.samples import MS_PER_MINUTE, samples_behind

HISTORIC_AFTER = timedelta(days=30)
_UNANNOUNCED = (Meter.Kind.APPLIANCE, *OTHER_WEATHER, *PLANT_KINDS)  # No forecast or schedule rests on them.

# Sent inside the storing transaction, with `building`, `since` (the earliest change) and `now`.
readings_changed = Signal()
# The same, and `notify`. It comes first and always, so that what is derived from readings never lags them.
readings_stored = Signal()

MeterKey = Meter.Kind | Control | Zone  # A building has many controls and zones, so each names its own meter.
Channels = Mapping[MeterKey, IntervalSeries]


@dataclass(frozen=True)
class Change:
    building: Building
    count: int = 0  # Of readings that were new or different.
    since: datetime | None = None  # The start of the earliest.
    batch: Import | None = None


def kind_of_key(key: MeterKey) -> Meter.Kind:
    if isinstance(key, Control | Zone):
        return Meter.Kind.CONTROL if isinstance(key, Control) else Meter.Kind.ZONE
    return Meter.Kind(key)


def key_of(meter: Meter) -> MeterKey:
    return meter.part or Meter.Kind(meter.kind)


def name_of_key(key: MeterKey) -> str:
    return key.label if isinstance(key, Meter.Kind) else key.name


def check_not_in_future(channels: Channels, now: datetime) -> None:
    for key, readings in channels.items():
        sent = samples_behind(readings)  # A blank among them would carry the one before it into the future.
        minutes = sent.at_ms[-1:] // MS_PER_MINUTE if sent else readings.start_minutes
        if not len(minutes) or kind_of_key(key) not in (*LOAD_KINDS, Meter.Kind.APPLIANCE, *PLANT_KINDS):
            continue
        if (last := from_minute(minutes[-1])) > now + CLOCK_SLACK:
            raise InputError(
                f"The reading at {last.isoformat()} lies in the future. Check the timestamps and their zone."
            )


@transaction.atomic
def store_readings(
    building: Building,
    channels: Channels,
    *,
    now: datetime,
    source: str = "",
    notify: bool = True,
    appliance: Appliance | None = None,
    user: User | None = None,
) -> Change:
    """Store all the readings or none. Storing them again changes nothing.

    With a `source` they are kept as an import. Without `notify`, the caller sees to what depends on them.
    Those of the kind APPLIANCE go to the meter of `appliance`. A control or a zone is its own key.
    """
    check_not_in_future(channels, now)
    building.lock()
    meters = {
        kind: meter_for(building, kind, appliance)
        for kind, readings in channels.items()
        if readings or (not source and samples_behind(readings))
    }
    channels, sample_counts = (channels, {}) if source else _with_earlier_samples(meters, channels)
    changes = {kind: new for kind, meter in meters.items() if (new := _changes(meter, channels[kind]))}
    count = sum(({kind: len(new) for kind, new in changes.items()} | sample_counts).values())
    arrivals.note_late(building, {meters[kind]: new for kind, new in changes.items()}, now)
    batch = None
    if source and changes:
        batch = building.imports.create(
            source=source[:255], reading_count=count, imported_at=now, imported_by=user
        )
    for kind, meter in meters.items():
        # An import keeps all its readings, so that it stands on its own if an earlier one is undone.
        if batch:
            blocks.write(meter, channels[kind], batch)
            samples.keep_imported(meter, channels[kind], batch)
        elif not source:
            _write_live(meter, channels[kind], changes.get(kind, IntervalSeries.empty()))
    if not changes:
        return Change(building, count)
    for kind, new in changes.items():
        _extend_span(meters[kind], new)
    total = changes.get(Meter.Kind.TOTAL)
    # Filling in the past changes nothing, and nor does a live building's current reading.
    is_latest = total and total.end == meters[Meter.Kind.TOTAL].readings_end
    if total and is_latest and (building.is_historic or now - total.end > HISTORIC_AFTER):
        note_whether_historic(building, total.end, now)
    if starts := [new.start for kind, new in changes.items() if meters[kind].kind not in _UNANNOUNCED]:
        announce(building, min(starts), now, notify=notify)
    if starts := [new.start for kind, new in changes.items() if meters[kind].kind in PLANT_KINDS]:
        plant_readings_stored.send(Meter, building=building, since=min(starts), now=now)
    return Change(building, count, min(new.start for new in changes.values()), batch)


def announce(building: Building, since: datetime, now: datetime, *, notify: bool = True) -> None:
    readings_stored.send(Meter, building=building, since=since, now=now, notify=notify)
    if notify:
        readings_changed.send(Meter, building=building, since=since, now=now)


def meter_for(building: Building, kind: MeterKey, appliance: Appliance | None) -> Meter:
    """Return the meter that takes such readings, which is made if need be."""
    if isinstance(kind, Control | Zone):
        return _meter_of_part(building, kind)
    if kind in PLANT_KINDS:
        raise InputError(f"Say which {kind} of {building} these readings are from.")
    check_appliance(building, kind, appliance)
    appliance = appliance if kind == Meter.Kind.APPLIANCE else None
    return Meter.objects.get_or_create(building=building, kind=kind, appliance=appliance, is_estimate=False)[
        0
    ]


def _meter_of_part(building: Building, part: Control | Zone) -> Meter:
    kind = kind_of_key(part)
    if meter := building.meters.filter(**{kind.value: part}).first():
        return meter
    if not type(part).objects.filter(pk=part.pk, building=building).exists():
        raise InputError(f"{part} is not a {kind.value} of {building}. It may just have been removed.")
    return building.meters.create(kind=kind, **{kind.value: part})


def check_appliance(building: Building, kind: Meter.Kind | None, appliance: Appliance | None) -> None:
    if kind == Meter.Kind.APPLIANCE and (appliance is None or appliance.building_id != building.pk):
        raise InputError(f"Say which appliance of {building} these readings are from.")


def note_whether_historic(building: Building, total_end: datetime | None, now: datetime) -> None:
    building.historic_until = total_end if total_end and now - total_end > HISTORIC_AFTER else None
    building.save(update_fields=["historic_until"])


def meters_of(building: Building) -> dict[str, Meter]:
    """Return the building's load and temperature meters by kind. An estimate stands in where nothing is measured."""
    meters = building.meters.exclude(readings_end=None).exclude(kind__in=_UNANNOUNCED)
    return {meter.kind: meter for meter in meters.order_by("-is_estimate", "pk")}


def estimate_of(building: Building, kind: Meter.Kind) -> Meter | None:
    """Return the meter that holds this kind's estimates, if it has any."""
    return building.meters.filter(kind=kind, is_estimate=True).exclude(readings_end=None).first()


def store_estimates(
    building: Building, kind: Meter.Kind, estimates: IntervalSeries, now: datetime
) -> datetime | None:
    """Keep these apart from what is measured, and return the start of the earliest that is new or different.

    The caller holds the building's lock, and sees to what depends on them.
    """
    if not estimates:
        return None
    meter, _ = Meter.objects.get_or_create(building=building, kind=kind, appliance=None, is_estimate=True)
    if not (new := _changes(meter, estimates)):
        return None
    if meter.readings_end:  # Or a meter that is filled afresh would have been empty at the gate.
        arrivals.note_late(building, {meter: new}, now)
    blocks.write(meter, new, None)
    _extend_span(meter, new)
    return new.start


def drop_estimates(meter: Meter) -> None:
    """Empty the meter. It stays, since its forecasts are the evidence for frozen schedules."""
    assert meter.is_estimate
    meter.blocks.all().delete()
    meter.late_arrivals.all().delete()
    Meter.objects.filter(pk=meter.pk).update(readings_start=None, readings_end=None, minutes=None)


def _with_earlier_samples(
    meters: Mapping[MeterKey, Meter], channels: Channels
) -> tuple[Channels, dict[MeterKey, int]]:
    """Complete the minutes that live batches split, and count each meter's new samples."""
    completed, counts = dict(channels), {}
    for kind, meter in meters.items():
        if sent := samples_behind(channels[kind]):
            completed[kind], counts[kind] = samples.add_live(meter, sent)
    return completed, counts


def _write_live(meter: Meter, readings: IntervalSeries, new: IntervalSeries) -> None:
    if len(new) < len(readings):  # Those that only an import holds must outlast its being undone.
        new = IntervalSeries.overlay([_changes(meter, readings, Q(batch=None)), new])
    if new:
        blocks.write(meter, new, None)


def _changes(meter: Meter, readings: IntervalSeries, only: Q | None = None) -> IntervalSeries:
    if not readings:
        return readings
    stored = blocks.read(meter, readings.start, readings.end, only)
    if not stored:
        return readings
    return readings.select(readings.differs_from(stored) | samples.gains_samples(meter, readings))


def _extend_span(meter: Meter, readings: IntervalSeries) -> None:
    meter.readings_start = min(meter.readings_start or readings.start, readings.start)
    if meter.readings_end is None or readings.end >= meter.readings_end:
        meter.readings_end, meter.minutes = readings.end, int(readings.minutes[-1])
    meter.save(update_fields=["readings_start", "readings_end", "minutes"])
