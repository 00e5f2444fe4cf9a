"""Noting beside each recommendation what the meters then showed."""

from datetime import datetime

from buildings.advice.figures import known
from buildings.advice.models import Recommendation
from buildings.jobs.kinds import Save
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.plant_series import settings_of
from buildings.portfolio.models import Building
from forecasting.series.faults import possible
from forecasting.series.grid import Grid, to_minute
from forecasting.series.intervals import IntervalSeries


def noted(building: Building, since: datetime, now: datetime) -> Save:
    rows = list(building.recommendations.filter(end__gt=since, end__lte=now))
    if rows:
        start, end = rows[0].start, max(row.end for row in rows)
        total = building.meters.filter(kind=Meter.Kind.TOTAL, is_estimate=False).first()
        load = possible(blocks.read(total, start, end))
        settings = {str(each.pk): settings_of(each, start, end, now=now) for each in building.controls.all()}
        for row in rows:
            row.metered_kw = _mean(load, row)
            row.applied |= {pk: _mean(readings, row) for pk, readings in settings.items()}
    return lambda: Recommendation.objects.bulk_update(rows, ["applied", "metered_kw"], batch_size=200)


def _mean(readings: IntervalSeries, row: Recommendation) -> float | None:
    return known(readings.mean_over(Grid(row.start, max(to_minute(row.end) - to_minute(row.start), 1), 1))[0])
