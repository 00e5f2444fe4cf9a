"""Writing a day's drafts from a forecast."""

from collections.abc import Iterable
from datetime import date

import numpy as np

from buildings.forecasts.runs import Forecasts
from buildings.metering.models import Meter
from buildings.portfolio.models import Building, Resource
from buildings.schedules.availability import Availability
from buildings.schedules.models import Override, Schedule
from forecasting.load.forecaster import LoadForecast
from forecasting.series.grid import Floats, Grid
from forecasting.series.intervals import IntervalSeries

NO_MODEL = "none"


def write_draft(
    building: Building, resource: Resource, day: date, forecasts: Forecasts, availability: Availability
) -> Schedule | None:
    """Bring the resource's draft in line with the forecast. Return None if it is frozen, or has a newer one."""
    origin = forecasts[Meter.Kind.TOTAL].origin
    gate_at = resource.programme.gate_of(day, building)
    schedule = resource.schedules.filter(day=day).first() or Schedule(
        building=building, resource=resource, day=day
    )
    if schedule.pk and (schedule.is_frozen or origin < schedule.origin <= gate_at):
        return None
    grid = resource.programme.grid_of(day, building)
    firm_kw, schedule.expected_kw, schedule.high_kw = (
        availability.by_resource(grid, *_loads_kw(forecasts, field, grid))[resource.pk]
        for field in ("p10_kw", "kw", "p90_kw")
    )
    schedule.programme, schedule.gate_at, schedule.origin = resource.programme, gate_at, origin
    schedule.start, schedule.end, schedule.minutes = grid.start, grid.end, grid.minutes
    schedule.firm_kw = np.nan_to_num(firm_kw)
    # After a change of time zone, a frozen neighbour may already cover some of this day.
    frozen = resource.schedules.exclude(frozen_at=None).filter(start__lt=grid.end, end__gt=grid.start)
    schedule.firm_kw[grid.touched_by(list(frozen.values_list("start", "end")))] = np.nan
    schedule.scheduled_kw = overridden_kw(
        schedule.firm_kw, grid, schedule.overrides.all() if schedule.pk else []
    )
    schedule.actual_kw = np.full(grid.count, np.nan)
    schedule.model, schedule.caveat = _source(resource, forecasts, firm_kw)
    schedule.indicative = resource.is_indicative
    schedule.replayed = building.is_historic or (
        gate_at <= origin and (schedule.replayed or schedule.pk is None)
    )
    schedule.save()
    return schedule


def overridden_kw(firm_kw: Floats, grid: Grid, overrides: Iterable[Override]) -> Floats:
    scheduled_kw = firm_kw.copy()
    for override in overrides:
        period = grid.touched_by([(override.start, override.end)]) & ~np.isnan(firm_kw)
        scheduled_kw[period] = firm_kw[period] if override.kw is None else override.kw
    return scheduled_kw


def _loads_kw(forecasts: Forecasts, field: str, grid: Grid) -> tuple[Floats, Floats]:
    def on_grid(forecast: LoadForecast | None) -> Floats:
        if forecast is None:
            return np.full(grid.count, np.nan)
        return IntervalSeries.on_grid(forecast.grid, getattr(forecast, field)).mean_over(grid)

    return on_grid(forecasts.get(Meter.Kind.TOTAL)), on_grid(forecasts.get(Meter.Kind.FLEXIBLE))


def _source(resource: Resource, forecasts: Forecasts, firm_kw: Floats) -> tuple[str, str]:
    """Return the model behind the resource's schedule, and what a reader should know about it."""
    is_flexible = resource.kind == Resource.Kind.FLEXIBLE_LOAD
    forecast = forecasts.get(Meter.Kind.FLEXIBLE if is_flexible else Meter.Kind.TOTAL)
    if forecast is None:
        return NO_MODEL, "Nothing is promised: the building has no readings of its flexible load."
    detail = forecast.fallback.detail if forecast.fallback else ""
    if np.isnan(firm_kw).any():
        return forecast.model, f"Nothing is promised where there is nothing to go on. {detail}".strip()
    return forecast.model, detail
