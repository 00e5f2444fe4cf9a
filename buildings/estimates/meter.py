"""The derived meter, through which forecasts, schedules and monitoring see the cautious estimate.

It has values only while the building offers flexible load, has no sub-meter, and its latest fit can tell.
"""

from datetime import datetime

import numpy as np

from buildings.estimates.stored import can_estimate, estimates_between, offers_flexible_load
from buildings.metering.models import Meter
from buildings.metering.readings import drop_estimates, estimate_of, meters_of, store_estimates
from buildings.portfolio.models import Building
from forecasting.series.intervals import IntervalSeries

# This share of total load keeps the figure moving. Otherwise its 0 in mild weather would pass for a dead
# meter: an alert would open, and forecasts would skip those days and go on promising what the cold ones had.
TRACE_SHARE = 1e-6


def update_meter(building: Building, since: datetime | None, now: datetime) -> datetime | None:
    """Estimate again from `since`, and return the start of what changed. The caller holds the building's lock."""
    meters, derived = meters_of(building), estimate_of(building, Meter.Kind.FLEXIBLE)
    latest = building.estimate_fits.last()
    if not (latest and latest.parameters and can_estimate(meters) and offers_flexible_load(building)):
        if derived is None:
            return None
        drop_estimates(derived)
        derived.fallback_periods.filter(ended_at=None).update(ended_at=building.clock(now))
        return derived.readings_start
    total = meters[Meter.Kind.TOTAL]
    start = since if derived else total.readings_start
    if start is None or total.readings_end is None:
        return None
    readings, estimate = estimates_between(building, start, total.readings_end)
    cautious_kw = estimate.low_kw + TRACE_SHARE * np.abs(readings.values)
    cautious = IntervalSeries.of(readings.start_minutes, readings.minutes, cautious_kw)
    return store_estimates(building, Meter.Kind.FLEXIBLE, cautious, now)
