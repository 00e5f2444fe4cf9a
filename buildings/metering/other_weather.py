"""Humidity, sun and wind at a building. Only baselines use them."""

from datetime import datetime

from buildings.metering import blocks
from buildings.metering.models import OTHER_WEATHER, Meter
from buildings.portfolio.models import Building
from forecasting.series.intervals import IntervalSeries

# Beyond these lie a logger's marks for "no reading". Real sensors stray a little past 0 and 100.
_POSSIBLE: dict[str, tuple[float, float]] = {
    Meter.Kind.HUMIDITY: (0, 110),
    Meter.Kind.SOLAR: (-20, 2000),
    Meter.Kind.WIND: (0, 90),
}


def other_weather(building: Building, start: datetime, end: datetime) -> dict[str, IntervalSeries]:
    """Return by the name of its column each series that has possible readings in the period."""
    found = {}
    for meter in building.meters.filter(kind__in=OTHER_WEATHER):
        (low, high), readings = _POSSIBLE[meter.kind], blocks.read(meter, start, end)
        if possible := readings.select((readings.values >= low) & (readings.values <= high)):
            found[meter.column] = possible
    return found
