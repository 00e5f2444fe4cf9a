"""A building's Data tab: its meters, the quality of their readings, and where those came from."""

from datetime import date, datetime
from typing import Any

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from buildings.metering.limits import EARLIEST
from buildings.metering.models import OTHER_WEATHER, PLANT_KINDS, Meter
from buildings.portfolio.eras import last_day_of
from buildings.portfolio.models import Building
from buildings.schedules.meter_alerts import is_silent
from forecasting.series.grid import Grid, Period, local_day, local_midnight
from portal.ui import cells
from portal.ui.downloads import streamed_csv
from portal.ui.estimates import estimate_section
from portal.ui.focus import DAY, Focus, building_focus
from portal.ui.guards import building_or_404
from portal.ui.meter_csv import cleaned_csv, raw_csv
from portal.ui.quality import quality_section
from portal.ui.query import asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column
from portal.ui.weather import weather_section

_USUAL_DAYS = 14
_PERIODS = {"Day": 1, "2 weeks": _USUAL_DAYS, "3 months": 91, "Year": 365}
_LIVE_UP_TO_DAYS = 91  # Longer periods cost more to survey, and barely change in half a minute.
_FINEST_CHART_MINUTES = 15


@require_safe
def data(request: HttpRequest, site: str) -> HttpResponseBase:
    building = building_or_404(request, site)
    focus, listed = building_focus(request, building), _meters(building)
    meters = [each for each in listed if each.kind not in OTHER_WEATHER]  # Those are never cleaned.
    meter = next((each for each in meters if str(each.pk) == asked_text(request, "meter")), None)
    first_day = _first_day(request, focus.day)
    period = local_midnight(first_day, focus.zone), local_midnight(focus.next_day, focus.zone)
    if "export" in request.GET:
        return _export(request.GET["export"], meter, period, focus)
    context: dict[str, Any] = {"building": building, "focus": focus, "imports": _import_table(building)}
    context["has_plant"] = building.meters.filter(kind__in=PLANT_KINDS).exists()
    if meters:
        meter = meter or meters[0]
        context |= quality_section(request, meter, period, focus) | {
            "meter": meter,
            "meter_name": _name(meter),
            "meter_names": [(each, _name(each)) for each in meters],
            "meters": _meter_table(building, listed, focus.now),
            "first_day": first_day,
            "periods": _periods(meter, first_day, focus),
            "is_live": (focus.day - first_day).days < _LIVE_UP_TO_DAYS,
        }
    minutes = max(min((each.minutes or 60 for each in meters), default=60), _FINEST_CHART_MINUTES)
    grid = Grid.of_days(focus.day - (_USUAL_DAYS - 1) * DAY, focus.day, focus.zone, minutes)
    context |= weather_section(building, grid, focus) | estimate_section(building, grid, focus)
    return page(request, "building/data.html", context)


def _meters(building: Building) -> list[Meter]:
    measured = (
        building.meters.filter(is_estimate=False)
        .exclude(readings_end=None)
        .exclude(kind__in=PLANT_KINDS)
        .select_related("appliance")
    )
    return sorted(measured, key=lambda meter: (Meter.Kind.values.index(meter.kind), _name(meter)))


def _name(meter: Meter) -> str:
    return meter.appliance.name if meter.appliance else str(meter)


def _first_day(request: HttpRequest, last_day: date) -> date:
    usual = last_day - (_USUAL_DAYS - 1) * DAY
    try:
        asked = date.fromisoformat(asked_text(request, "from"))
    except ValueError:
        return usual
    return max(asked, EARLIEST.date() - DAY) if asked <= last_day else usual


def _periods(meter: Meter, first_day: date, focus: Focus) -> list[tuple[str, str, bool]]:
    """Return each usual period's label, its address, and whether it is the one shown."""
    assert meter.readings_start
    assert meter.readings_end
    choices = {label: (focus.day - (days - 1) * DAY, focus.day) for label, days in _PERIODS.items()}
    choices["All"] = local_day(meter.readings_start, focus.zone), last_day_of(meter.readings_end, focus.zone)
    periods = []
    for label, (first, last) in choices.items():
        query: dict[str, Any] = {"meter": meter.pk, "from": first} | (
            {} if last == focus.latest_day else {"day": last}
        )
        periods.append((label, f"?{urlencode(query)}", (first, last) == (first_day, focus.day)))
    return periods


def _export(form: str, meter: Meter | None, period: Period, focus: Focus) -> HttpResponseBase:
    if meter is None or form not in ("raw", "cleaned"):
        raise Http404
    lines = raw_csv(meter, *period) if form == "raw" else cleaned_csv(meter, *period, focus.now)
    days = f"{local_day(period[0], focus.zone)} to {focus.day}"
    return streamed_csv(lines, f"{meter.building.site} {_name(meter)} {form} {days}")


def _meter_table(building: Building, meters: list[Meter], now: datetime) -> Table:
    def status(meter: Meter) -> str:
        if building.is_historic:
            return "historic"
        return "silent meter" if is_silent(meter, building, now) else "reporting"

    columns = [
        Column("Meter", "meter", _name),
        Column("Status", "status", status, lambda meter: cells.badge(status(meter))),
        Column("Interval", "minutes", show=lambda meter: f"{meter.minutes} min"),
        time_column("Readings from", "readings_start", lambda meter: building.timezone),
        time_column("Until", "readings_end", lambda meter: building.timezone),
    ]
    return Table("meters", "Meters", columns, meters)


def _import_table(building: Building) -> Table:
    columns = [
        Column("File", "source", show=lambda batch: cells.link(batch.source, "import", batch.pk)),
        time_column("Imported", "imported_at", lambda batch: building.timezone),
        Column("New readings", "reading_count"),
    ]
    empty = "No file has been imported. Readings sent through the API are not listed here."
    return Table("imports", "Imports", columns, building.imports.all(), empty, page_size=10)
