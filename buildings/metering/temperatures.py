"""A building's outdoor temperature, from its own sensor and the weather service together."""

from datetime import datetime

from buildings.metering import arrivals, blocks
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from forecasting.series.intervals import IntervalSeries

COLDEST_C, HOTTEST_C = -70, 65  # Beyond these lie a logger's marks for "no reading", such as -999.


def temperatures_c(
    building: Building, start: datetime, end: datetime, gate_at: datetime | None = None
) -> IntervalSeries:
    """What the building measured wins, and the service fills its gaps. With a gate, as known at it."""
    meters = building.meters.filter(kind=Meter.Kind.TEMPERATURE).order_by("-is_estimate")
    layers = [blocks.read(meter, start, end) for meter in meters]
    if gate_at:
        layers = [
            arrivals.known_at(gate_at, meter, layer) for meter, layer in zip(meters, layers, strict=True)
        ]
    return IntervalSeries.overlay(
        [layer.select((layer.values > COLDEST_C) & (layer.values < HOTTEST_C)) for layer in layers]
    )
