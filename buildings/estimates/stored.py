"""Applying stored fits to readings. Nothing here fits a model."""

from datetime import datetime, timedelta

from buildings.estimates.models import EstimateFit
from buildings.metering import blocks
from buildings.metering.calendars import calendar_of, excluded_periods
from buildings.metering.models import Meter
from buildings.metering.readings import meters_of
from buildings.metering.temperatures import temperatures_c
from buildings.portfolio.models import Building, Resource
from forecasting.flexible.estimating import estimate
from forecasting.flexible.hours import WARM_UP_DAYS
from forecasting.flexible.model import Estimate
from forecasting.load.history import History
from forecasting.series.grid import local_day
from forecasting.series.intervals import IntervalSeries

_DAY = timedelta(days=1)


def can_estimate(meters: dict[str, Meter]) -> bool:
    """Whether there is something to go on, and no sub-meter to do better."""
    return Meter.Kind.TOTAL in meters and Meter.Kind.TEMPERATURE in meters and not has_sub_meter(meters)


def has_sub_meter(meters: dict[str, Meter]) -> bool:
    return Meter.Kind.FLEXIBLE in meters and not meters[Meter.Kind.FLEXIBLE].is_estimate


def offers_flexible_load(building: Building) -> bool:
    return building.resources.filter(kind=Resource.Kind.FLEXIBLE_LOAD, retired_at=None).exists()


def total_history(building: Building, start: datetime, end: datetime) -> History:
    return History(
        load_kw=blocks.read(meters_of(building).get(Meter.Kind.TOTAL), start, end),
        calendar=calendar_of(building, start - _DAY, end + _DAY),
        temp_c=temperatures_c(building, start - (WARM_UP_DAYS + 1) * _DAY, end),
        exclusions=excluded_periods(building, start, end),
    )


def fit_serving(building: Building, moment: datetime) -> EstimateFit | None:
    return building.estimate_fits.filter(first_day__lte=local_day(moment, building.timezone)).last()


def estimates_between(building: Building, start: datetime, end: datetime) -> tuple[IntervalSeries, Estimate]:
    """Return the readings of total load, and the heating and cooling part of each."""
    history, fits = total_history(building, start, end), building.estimate_fits.all()
    if first := fit_serving(building, start - _DAY):
        fits = fits.filter(first_day__gte=first.first_day)
    return history.load_kw, estimate(history.load_kw, history, {fit.first_day: fit.model for fit in fits})
