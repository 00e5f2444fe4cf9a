"""What pages show of appliances, from stored results alone. Each function takes a fixed number of queries.

    reports(building)                   a Report for each appliance: its condition, accuracy and cycles
    series_over(building, grid, now)    by appliance id, its metered load, forecast and flexibility
    hour_ahead_over(appliance, grid)    its forecasts from each hour, and last the newest
    plans_of(calls)                     by call id, the PausePlan with its `pauses`
    resource_of(building)               the appliances' resource, or None

`buildings.appliances.service` saves and removes appliances, and `buildings.portfolio.appliance_types` has each
type's defaults. Of a Resource's rule, this kind uses only `apart_from_flexible`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from buildings.appliances.models import PausePlan, Rhythm
from buildings.events.models import Call
from buildings.forecasts.models import ApplianceCheck, FallbackPeriod, ForecastRun, Trust
from buildings.forecasts.stored import StoredForecast, joined_forecast
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.models import Appliance, Building, Programme, Resource
from forecasting.appliances.duty import CycleProfile, DutyForecast
from forecasting.appliances.flexibility.conditions import Condition, Finding
from forecasting.appliances.flexibility.limits import Limits
from forecasting.appliances.flexibility.offers import Offer, offer_of
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries
from forecasting.trust.tally import Tally

_UNMETERED = Finding(Condition.NO_READINGS, "It has no readings yet.", "Import a file of them, or send them.")


@dataclass(frozen=True)
class Accuracy:
    """Over the last four weeks. `served.hours` is 0 until something is scored."""

    served: Tally
    persistence: Tally

    @property
    def ratio(self) -> float:
        """By RMSE, since by MAE a forecast of 0 would win for a load that is mostly off."""
        return self.rmse_kw / self.persistence_rmse_kw if self.persistence_rmse_kw else math.nan

    @property
    def rmse_kw(self) -> float:
        return self.served.rmse_kw

    @property
    def persistence_rmse_kw(self) -> float:
        return self.persistence.rmse_kw


@dataclass(frozen=True)
class Report:
    appliance: Appliance
    meter: Meter | None
    check: ApplianceCheck | None  # These three are None until the workers have been.
    trust: Trust | None
    rhythm: Rhythm | None
    fallback: FallbackPeriod | None  # Why persistence serves, if it does.

    @property
    def finding(self) -> Finding | None:
        """Return its condition, what was seen and the cure; None while new readings wait to be checked."""
        if self.meter is None or self.meter.readings_end is None:
            return _UNMETERED
        check = self.check
        return Finding(Condition(check.condition), check.detail, check.cure) if check else None

    @property
    def awaits_forecast(self) -> bool:
        return self.meter is not None and self.meter.readings_end is not None and self.rhythm is None

    @property
    def counts(self) -> bool:
        """Whether it adds to the building's resource."""
        return self.appliance.is_flexible and not (self.finding and self.finding.condition.is_doubt)

    @property
    def day_ahead(self) -> Accuracy:
        trust = self.trust or Trust()
        return Accuracy(trust.served, trust.persistence)

    @property
    def hour_ahead(self) -> Accuracy:
        trust = self.trust or Trust()
        return Accuracy(trust.hour_served, trust.hour_persistence)

    @property
    def cycles(self) -> CycleProfile | None:
        return CycleProfile.from_json(self.rhythm.profile) if self.rhythm else None

    @property
    def duty(self) -> DutyForecast | None:
        rhythm = self.rhythm
        if rhythm is None or rhythm.on_kw is None or rhythm.off_kw is None:
            return None
        return DutyForecast(rhythm.origin, rhythm.on_seconds, rhythm.on_kw, rhythm.off_kw)


@dataclass(frozen=True)
class Series:
    """NaN is unknown."""

    metered_kw: Floats
    forecast: StoredForecast  # A day ahead: the gate's for a day that has one, otherwise the newest.
    offer: Offer  # From that forecast, for the programme's call. All 0 if it does not count.


def reports(building: Building) -> list[Report]:
    appliances = building.appliances.select_related("meter__last_check", "meter__trust", "meter__rhythm")
    periods = FallbackPeriod.objects.filter(ended_at=None, meter__building=building)
    fallbacks, found = {period.meter_id: period for period in periods}, []
    for appliance in appliances:
        meter = getattr(appliance, "meter", None)
        check, trust, rhythm = (getattr(meter, name, None) for name in ("last_check", "trust", "rhythm"))
        found.append(
            Report(appliance, meter, check, trust, rhythm, fallbacks.get(meter.pk) if meter else None)
        )
    return found


def resource_of(building: Building) -> Resource | None:
    active = building.resources.filter(kind=Resource.Kind.APPLIANCES, retired_at=None)
    return active.select_related("programme").first()


def programme_of(building: Building) -> Programme:
    """Return the one whose gates and calls its appliances are forecast for."""
    resource = resource_of(building)
    return resource.programme if resource else Programme.objects.first() or Programme()


def call_minutes_of(building: Building) -> int:
    return programme_of(building).call_minutes


def series_over(building: Building, grid: Grid, now: datetime) -> dict[int, Series]:
    runs = defaultdict(list)
    stored = ForecastRun.objects.filter(meter__building=building, meter__kind=Meter.Kind.APPLIANCE)
    overlapping = stored.filter(hour_ahead=False, end__gt=grid.start, start__lt=grid.end)
    for run in overlapping.order_by("at_gate", "origin"):
        runs[run.meter_id].append(run)
    listed, call_minutes, found = reports(building), call_minutes_of(building), {}
    readings = blocks.read_many([report.meter.pk for report in listed if report.meter], grid.start, grid.end)
    for report in listed:
        meter_id = report.meter.pk if report.meter else 0
        forecast = joined_forecast(runs[meter_id], grid)
        limits = report.appliance.limits if report.counts else Limits()
        found[report.appliance.pk] = Series(
            readings.get(meter_id, IntervalSeries.empty()).ended_by(now).mean_over(grid),
            forecast,
            offer_of(limits, forecast.kw, grid, building.timezone, call_minutes),
        )
    return found


def hour_ahead_over(appliance: Appliance, grid: Grid) -> StoredForecast:
    runs = ForecastRun.objects.filter(meter__appliance=appliance, hour_ahead=True)
    return joined_forecast(list(runs.filter(end__gt=grid.start, start__lt=grid.end).order_by("origin")), grid)


def plans_of(calls: Iterable[Call]) -> dict[int, PausePlan]:
    return {
        plan.call_id: plan for plan in PausePlan.objects.filter(call__in=calls).prefetch_related("pauses")
    }
