"""One appliance: its forecasts against its readings, its cycles, and how far to trust them."""

from datetime import timedelta
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.appliances import reading
from buildings.appliances.reading import Report
from buildings.forecasts.stored import forecast_over
from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.eras import last_day_of
from forecasting.appliances.duty import CycleProfile
from forecasting.series.grid import Grid, floor_to_interval
from forecasting.series.intervals import IntervalSeries
from portal.charts.appliances import cycle_chart, forecast_chart, seconds_on_chart
from portal.ui.appliances import limits_text, minutes_text, status_of
from portal.ui.focus import DAY, Focus, building_focus
from portal.ui.formatting import number, small_power
from portal.ui.guards import building_or_404
from portal.ui.intervals import interval_table
from portal.ui.responses import page
from portal.views.appliances.accuracy import accuracy_table, choice_table
from portal.views.appliances.tab import DAY_AHEAD_MINUTES, rows_at_present
from portal.views.models.history import fallback_table

_HOUR = timedelta(hours=1)
_HOUR_AHEAD_MINUTES = 5
_DAYS_BEFORE = 2
_HOURS_SHOWN, _HOURS_OF_CYCLES = 12, 5


@require_safe
def appliance_page(request: HttpRequest, site: str, pk: int) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    row = next((row for row in rows_at_present(building, focus) if row.report.appliance.pk == pk), None)
    if row is None:
        raise Http404
    report, meter = row.report, row.report.meter
    status, tone = status_of(report)
    context = {
        "building": building,
        "focus": focus,
        "row": row,
        "report": report,
        "appliance": report.appliance,
        "status": status,
        "tone": tone,
        "limits": limits_text(report.appliance),
        "call_length": minutes_text(reading.call_minutes_of(building)),
    }
    if meter and meter.readings_end:
        context |= _forecasts(report, meter, focus) | _cycles(report, meter, focus)
        context |= {
            "last_day": last_day_of(meter.readings_end, focus.zone),
            "accuracy": accuracy_table(report),
            "choices": choice_table(report),
            "fallbacks": fallback_table(meter),
        }
    return page(request, "appliances/detail.html", context)


def _forecasts(report: Report, meter: Meter, focus: Focus) -> dict[str, Any]:
    days = Grid.of_days(focus.day - _DAYS_BEFORE * DAY, focus.next_day, focus.zone, DAY_AHEAD_MINUTES)
    hours = Grid.of_days(focus.day, focus.day, focus.zone, _HOUR_AHEAD_MINUTES)
    if focus.is_latest:
        present = floor_to_interval(focus.clock, _HOUR_AHEAD_MINUTES, focus.zone)
        hours = Grid.spanning(present - _HOURS_SHOWN * _HOUR, present + _HOUR, _HOUR_AHEAD_MINUTES)
    readings = blocks.read(meter, days.start, days.end).ended_by(focus.now)
    context: dict[str, Any] = {}
    for name, title, grid, forecast in (
        ("day_ahead", "A day ahead", days, forecast_over(meter, days)),
        ("hour_ahead", "An hour ahead", hours, reading.hour_ahead_over(report.appliance, hours)),
    ):
        metered_kw = readings.mean_over(grid)
        series = {("", "metered_kw"): metered_kw} | {("", field): kw for field, kw in vars(forecast).items()}
        context[name] = interval_table(name, title, grid, focus.zone, series)
        context[f"{name}_figure"] = forecast_chart(metered_kw, forecast, grid, focus)
    return context


def _cycles(report: Report, meter: Meter, focus: Focus) -> dict[str, Any]:
    """These are as at its newest forecast, whichever day is shown."""
    cycles, duty = report.cycles, report.duty
    if cycles is None or report.rhythm is None:
        return {}
    context: dict[str, Any] = {"cycles": cycles, "cycle_figures": _cycle_figures(cycles)}
    if duty is None or not len(duty.on_seconds):
        return context
    ahead = Grid(duty.start, 1, len(duty.on_seconds))
    grid = Grid.spanning(ahead.start - _HOURS_OF_CYCLES * _HOUR, ahead.end, 1)
    metered_kw = blocks.read(meter, grid.start, grid.end).ended_by(focus.now).mean_over(grid)
    seconds, ahead_kw = (
        IntervalSeries.on_grid(ahead, values).mean_over(grid) for values in (duty.on_seconds, duty.load_kw)
    )
    series = {("", "metered_kw"): metered_kw, ("", "on_seconds"): seconds, ("", "forecast_kw"): ahead_kw}
    return context | {
        "cycle_figure": cycle_chart(metered_kw, ahead_kw, cycles, grid, focus),
        "seconds_figure": seconds_on_chart(duty, focus.zone),
        "time_on": minutes_text(float(duty.on_seconds.sum()) / 60),
        "duty": duty,
        "minutes": interval_table("cycles", "Cycles by the minute", grid, focus.zone, series),
    }


def _cycle_figures(cycles: CycleProfile) -> list[tuple[str, str, str]]:
    """Return the name, the figure and a remark of each that this kind of appliance has."""
    figures = []
    if cycles.threshold_kw is not None:
        figures.append(("ON above", small_power(cycles.threshold_kw), "Found from its readings"))
    if cycles.on_kw is not None:
        figures.append(("ON power", small_power(cycles.on_kw), f"OFF: {small_power(cycles.off_kw)}"))
    for name, lengths in (("ON for", cycles.on_minutes), ("OFF for", cycles.off_minutes)):
        if lengths:
            spread = f"Mostly {minutes_text(lengths.low)} to {minutes_text(lengths.high)}"
            figures.append((name, minutes_text(lengths.typical), spread))
    if cycles.duty is not None:
        count = f"{number(cycles.cycles_per_day)} cycles a day" if cycles.cycles_per_day else ""
        figures.append(("Time ON", f"{number(100 * cycles.duty)}%", count))
    return figures
