"""Judging an appliance's readings by its rated power, its type and its building."""

from datetime import datetime

import numpy as np

from buildings.forecasts.models import ApplianceCheck
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.appliance_types import PLAUSIBLE_KW
from buildings.portfolio.models import Appliance, Building
from forecasting.appliances.flexibility.conditions import (
    BEYOND_RATING,
    BEYOND_TYPE,
    JUDGED_PERIOD,
    Finding,
    Yardsticks,
    examine,
    recent,
    usual_kw,
)
from forecasting.series.intervals import IntervalSeries


class Examiner:
    """For one building's appliances, at any moment from `first` to `last`."""

    def __init__(self, building: Building, first: datetime, last: datetime) -> None:
        self._timezone, start = building.timezone, first - JUDGED_PERIOD
        total = building.meters.filter(kind=Meter.Kind.TOTAL, is_estimate=False).first()
        self._total_kw = blocks.read(total, start, last)

    def finding(self, appliance: Appliance, readings: IntervalSeries, at: datetime) -> Finding:
        peak_kw = float(np.abs(recent(self._total_kw, at).values).max(initial=0))
        yardsticks = Yardsticks(PLAUSIBLE_KW[appliance.type], appliance.rated_kw, peak_kw)
        return examine(readings, at, yardsticks, self._timezone)


def check_appliances(building: Building, meters: list[Meter], now: datetime) -> None:
    """Store each one's condition at the building's present."""
    clock = building.clock(now)
    examiner = Examiner(building, clock, clock)
    for meter in meters:
        assert meter.appliance
        readings = blocks.read(meter, clock - JUDGED_PERIOD, clock)
        finding = examiner.finding(meter.appliance, readings, clock)
        meter.last_check = ApplianceCheck(
            checked_at=now,
            condition=finding.condition.value,
            detail=finding.detail,
            cure=finding.cure,
            usual_kw=usual_kw(recent(readings, clock)),
        )
        meter.last_check.save()


def believable(readings: IntervalSeries, appliance: Appliance) -> IntervalSeries:
    """Drop what no such appliance could draw. Its own habits cannot tell: a day may hold one run, or none."""
    most_kw = (
        BEYOND_RATING * appliance.rated_kw
        if appliance.rated_kw
        else BEYOND_TYPE * PLAUSIBLE_KW[appliance.type][1]
    )
    return readings.select(readings.values <= most_kw)
