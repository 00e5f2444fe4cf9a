"""Recording who took part in an event that is over. The caller holds the events' lock."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from buildings.errors import InputError
from buildings.events.consequences import log_each, save_calls
from buildings.events.models import Call, Event
from buildings.events.obstacles import refuse_clashes
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.models import Building, User
from forecasting.series.grid import Floats


def record(event: Event, buildings: Sequence[Building], by: User | None, now: datetime) -> None:
    """They share what is left of the target, by their usual load."""
    if archived := next((building for building in buildings if building.archived_at), None):
        raise InputError(f"{archived} is archived. An admin can bring it back.")
    refuse_clashes(event, buildings)
    left_kw = max(event.target_kw - sum(event.calls.taking_part().values_list("target_kw", flat=True)), 0)
    sizes_kw = _usual_kw(buildings, event)
    shares = sizes_kw / sizes_kw.sum() if sizes_kw.any() else np.ones(len(buildings)) / max(len(buildings), 1)
    alike = {"event": event, "state": Call.State.ACCEPTED, "called_at": event.notified_at}
    calls = [
        Call(building=building, target_kw=share * left_kw, **alike)
        for building, share in zip(buildings, shares.tolist(), strict=True)
    ]
    save_calls(calls, ["state", "target_kw", "called_at", "reason"])
    log_each(dict.fromkeys(calls, "Recorded as having taken part."), by, now)


def _usual_kw(buildings: Sequence[Building], event: Event) -> Floats:
    totals = Meter.objects.filter(building__in=buildings, kind=Meter.Kind.TOTAL).exclude(readings_end=None)
    meter_ids = dict(totals.order_by("-is_estimate").values_list("building", "pk"))  # A measured one wins.
    weeks = blocks.read_many(meter_ids.values(), event.start - timedelta(days=7), event.start)
    readings = (weeks.get(meter_ids.get(building.pk, 0)) for building in buildings)
    return np.array([np.median(np.abs(each.values)) if each else 0.0 for each in readings])
