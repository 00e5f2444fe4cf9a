"""A meter's raw samples."""

from datetime import datetime

from buildings.metering import blocks
from buildings.metering.models import Meter
from forecasting.series.samples import Trace


def finest(meter: Meter | None, start: datetime, end: datetime) -> Trace:
    """Return the period's raw samples where there are any, and its readings elsewhere."""
    return Trace.of(blocks.read(meter, start, end)).known_between(start, end)
