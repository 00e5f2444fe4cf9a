"""A building's Data tab: its meters, their readings, and where those came from."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from operator import itemgetter

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from buildings.schedules.meter_alerts import is_silent
from forecasting.series.grid import Grid, from_minute
from portal.charts.load import meter_chart, meters_in_order
from portal.ui import cells
from portal.ui.estimates import estimate_section
from portal.ui.focus import DAY, building_focus
from portal.ui.formatting import local
from portal.ui.guards import building_or_404
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column
from portal.ui.weather import weather_section

_DAYS_SHOWN = 14
_FINEST_CHART_MINUTES = 15


@require_safe
def data(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    focus = building_focus(request, building)
    meters = [meter for meter in meters_in_order(building) if not meter.is_estimate]
    minutes = max(min((meter.minutes or 60 for meter in meters), default=60), _FINEST_CHART_MINUTES)
    grid = Grid.of_days(focus.day - (_DAYS_SHOWN - 1) * DAY, focus.day, focus.zone, minutes)
    context = {
        "building": building,
        "focus": focus,
        "meters": _meter_table(building, meters, focus.now),
        "meter_charts": [meter_chart(meter, grid, focus, with_forecast=False) for meter in meters],
        "readings": _reading_table(meters, grid, focus.zone),
        "imports": _import_table(building),
    }
    context |= weather_section(building, grid, focus) | estimate_section(building, grid, focus)
    return page(request, "building/data.html", context)


def _meter_table(building: Building, meters: list[Meter], now: datetime) -> Table:
    def status(meter: Meter) -> str:
        if building.is_historic:
            return "historic"
        return "silent meter" if is_silent(meter, building, now) else "reporting"

    columns = [
        Column("Meter", "meter", str),
        Column("Status", "status", status, lambda meter: cells.badge(status(meter))),
        Column("Interval", "minutes", show=lambda meter: f"{meter.minutes} min"),
        time_column("Readings from", "readings_start", lambda meter: building.timezone),
        time_column("Until", "readings_end", lambda meter: building.timezone),
    ]
    return Table("meters", "Meters", columns, meters)


def _reading_table(meters: Iterable[Meter], grid: Grid, zone: str) -> Table:
    """The readings as they came, where the chart shows their means."""

    def rows() -> Iterator[tuple[object, ...]]:
        for meter in meters:
            series = blocks.read(meter, grid.start, grid.end)
            for start, minutes, value in zip(
                series.start_minutes, series.minutes, series.values, strict=True
            ):
                yield meter.kind, local(from_minute(start), zone), int(minutes), float(value), meter.unit

    fields = ["meter", "timestamp", "minutes", "value", "unit"]
    columns = [Column("", field, itemgetter(position)) for position, field in enumerate(fields)]
    return Table("readings", "Readings as they came", columns, rows())


def _import_table(building: Building) -> Table:
    columns = [
        Column("File", "source"),
        time_column("Imported", "imported_at", lambda batch: building.timezone),
        Column("New readings", "reading_count"),
    ]
    empty = "No file has been imported. Readings sent through the API are not listed here."
    return Table("imports", "Imports", columns, building.imports.all(), empty, page_size=10)
