"""What a meter's readings were at a gate, though more have come since.

Only readings that slip in between a gate and its closure leave a record, so this costs no room otherwise.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from django.db.models import QuerySet
from django.dispatch import Signal

from buildings.metering import blocks
from buildings.metering.models import LateArrival, Meter
from buildings.portfolio.models import Building
from forecasting.series.grid import to_minute
from forecasting.series.intervals import IntervalSeries

# With `building` and `now`. Each listener returns the gates that have passed, and that it has yet to close.
gates_pending = Signal()

_FORECAST_FROM = (Meter.Kind.TOTAL, Meter.Kind.FLEXIBLE, Meter.Kind.TEMPERATURE, Meter.Kind.APPLIANCE)
_KEPT = timedelta(days=45)  # A monthly nomination may be caught up until its month is over.


def note_late(building: Building, changes: Mapping[Meter, IntervalSeries], now: datetime) -> None:
    """Call this before the changes are written, with the building's lock."""
    changes = {meter: new for meter, new in changes.items() if meter.kind in _FORECAST_FROM}
    if not changes or building.is_historic:
        return
    answers: list[tuple[Any, Any]] = gates_pending.send(Meter, building=building, now=now)
    gates: list[datetime] = [gate for _, some in answers for gate in some]
    for meter, new in changes.items():
        if gates and (late := new.overlapping(new.start, max(gates))):
            meter.late_arrivals.filter(arrived_at__lt=now - _KEPT).delete()
            old = blocks.read(meter, late.start, late.end)
            meter.late_arrivals.create(
                arrived_at=now,
                first_gate_at=min(gates),
                last_gate_at=max(gates),
                start=late.start,
                end=late.end,
                replaced=np.concatenate([old.start_minutes, old.minutes, old.values]),
            )


def after_gate(gate_at: datetime) -> QuerySet[LateArrival]:
    return LateArrival.objects.filter(
        first_gate_at__lte=gate_at, last_gate_at__gte=gate_at, start__lt=gate_at
    )


def known_at(gate_at: datetime, meter: Meter, readings: IntervalSeries) -> IntervalSeries:
    """Take out of the meter's readings what came after the gate, and put back what that replaced."""
    for arrival in after_gate(gate_at).filter(meter=meter).order_by("-pk"):
        start, end = to_minute(arrival.start), to_minute(arrival.end)
        untouched = readings.select((readings.end_minutes <= start) | (readings.start_minutes >= end))
        readings = IntervalSeries.overlay([untouched, IntervalSeries.of(*arrival.replaced.reshape(3, -1))])
    return readings
