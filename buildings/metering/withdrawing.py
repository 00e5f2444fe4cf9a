"""Taking an import's readings back, or putting others in their place. What lay under them counts again.

The caller holds the building's lock, and sees to what depends on the readings.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db.models import Min, Q

from buildings.metering import blocks, samples
from buildings.metering.models import PLANT_KINDS, Import, Meter
from buildings.metering.readings import Channels, check_not_in_future, meter_for, note_whether_historic
from buildings.metering.signals import plant_readings_stored
from buildings.portfolio.models import Appliance, Building

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Withdrawal:
    since: datetime | None  # The start of what changed on the building's own meters; None if nothing did.
    was_all_load: bool  # No other readings of total load were there.


def withdraw(
    building: Building, batch: Import, now: datetime, instead: Channels, appliance: Appliance | None = None
) -> Withdrawal:
    check_not_in_future(instead, now)
    old = list(building.meters.filter(pk__in=batch.blocks.values("meter")))
    new = {meter_for(building, kind, appliance): readings for kind, readings in instead.items() if readings}
    starts = [(meter, blocks.ends_of(meter, Q(batch=batch)).start) for meter in old]
    starts += [(meter, readings.start) for meter, readings in new.items()]
    first_block = batch.blocks.aggregate(pk=Min("pk"))["pk"] or 0
    batch.blocks.all().delete()
    batch.sample_blocks.all().delete()
    was_all_load = any(meter.kind == Meter.Kind.TOTAL and not meter.blocks.exists() for meter in old)
    for meter, readings in new.items():
        blocks.write(meter, readings, batch)
        samples.keep_imported(meter, readings, batch)
        # The import keeps its place, so what came after it still lies over it.
        later = Q(batch__gt=batch.pk) | Q(batch=None, pk__gt=first_block)
        days = (readings.start.date() - _DAY, readings.end.date() + _DAY)
        blocks.lift(meter.blocks.filter(later, day__range=days))
    for meter in {*old, *new}:
        _measure_again(building, meter, now)
    if of_plant := [start for meter, start in starts if meter.kind in PLANT_KINDS]:
        plant_readings_stored.send(Meter, building=building, since=min(of_plant), now=now)
    own = [start for meter, start in starts if meter.kind not in (Meter.Kind.APPLIANCE, *PLANT_KINDS)]
    return Withdrawal(min(own, default=None), was_all_load)


def _measure_again(building: Building, meter: Meter, now: datetime) -> None:
    ends, old_end = blocks.ends_of(meter), meter.readings_end
    meter.readings_start, meter.readings_end, meter.minutes = (
        (ends.start, ends.end, int(ends.minutes[-1])) if ends else (None, None, None)
    )
    meter.withdrawal_count += 1
    meter.save(update_fields=["readings_start", "readings_end", "minutes", "withdrawal_count"])
    if meter.kind == Meter.Kind.TOTAL and meter.readings_end != old_end:
        note_whether_historic(building, meter.readings_end, now)
