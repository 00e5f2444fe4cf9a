"""A building's tariff: the coming days' prices, and where they come from."""

from calendar import day_abbr, month_abbr
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from buildings.imports.wording import plain
from buildings.portfolio.models import Building
from buildings.tariffs.models import Period, PriceFile, Tariff
from buildings.tariffs.prices import prices_per_kwh, tariff_of
from buildings.tariffs.service import may_change, visible_tariffs
from forecasting.series.grid import Grid, local_day
from portal.charts.tariffs import price_chart
from portal.ui import cells
from portal.ui.focus import DAY, Focus, building_focus
from portal.ui.formatting import UNKNOWN
from portal.ui.guards import building_or_404
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column
from portal.views.imports.common import days_between
from portal.views.tariffs.common import sharing_note

_DAYS_SHOWN = 7
_CHART_MINUTES = 5


@require_safe
def tariff_page(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    tariff, focus = tariff_of(building), building_focus(request, building)
    context: dict[str, Any] = {"building": building, "tariff": tariff, "focus": focus}
    if tariff is None:
        context["has_others"] = visible_tariffs(request.user).exists()
    else:
        editable = may_change(request.user, tariff)
        context |= _week(building, tariff, focus) | {
            "editable": editable,
            "sharing": sharing_note(tariff),
            "periods": _period_table(tariff),
            "periods_note": _periods_note(tariff),
            "files": _file_table(building, tariff, editable),
        }
    return page(request, "tariffs/page.html", context)


def _price(per_kwh: float, currency: str) -> str:
    digits = np.format_float_positional(round(per_kwh, 5), min_digits=2).replace("-", "\N{MINUS SIGN}")
    return f"{digits} {currency}"


def _week(building: Building, tariff: Tariff, focus: Focus) -> dict[str, Any]:
    grid = Grid.of_days(focus.day, focus.day + (_DAYS_SHOWN - 1) * DAY, focus.zone, _CHART_MINUTES)
    prices = prices_per_kwh(building, grid)
    assert prices is not None
    known = prices[~np.isnan(prices)]
    figures = [
        (name, _price(float(f"{summary(known):.4g}"), tariff.currency) if len(known) else UNKNOWN, "Per kWh")
        for name, summary in (("Lowest", np.min), ("Mean", np.mean), ("Highest", np.max))
    ]
    figures.append(("Priced", f"{100 * len(known) // grid.count}%", f"Of these {_DAYS_SHOWN} days"))
    return {"figures": figures, "figure": price_chart(prices, tariff.currency, grid, focus)}


def _runs(numbers: Sequence[int], names: Sequence[str], count: int) -> str:
    """Return such as "Jan, Jun to Sep"."""
    if len(numbers) == count:
        return "All"
    runs = [
        [names[number] for _, number in run]
        for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs)


def _period_table(tariff: Tariff) -> Table:
    def hours(period: Period) -> str:
        return "All day" if period.start == period.end else f"{period.start:%H:%M} to {period.end:%H:%M}"

    columns = [
        Column("Period", "name"),
        Column("Hours", "hours", hours),
        Column("Days", "days", lambda period: _runs(period.weekdays, list(day_abbr), 7)),
        Column("Months", "months", lambda period: _runs(period.months, list(month_abbr), 12)),
        Column(
            "Price per kWh",
            "price_per_kwh",
            show=lambda period: _price(period.price_per_kwh, tariff.currency),
        ),
        Column("", "currency", lambda period: tariff.currency),
    ]
    return Table("periods", "Periods", columns, tariff.periods.all(), "No time-of-use periods are entered.")


def _periods_note(tariff: Tariff) -> str:
    standard = tariff.standard_price_per_kwh
    other = "have no price" if standard is None else f"cost {_price(standard, tariff.currency)} per kWh"
    holidays = " Public holidays count as Sundays." * tariff.holidays_as_sundays
    return f"By the building's clock. Other times {other}.{holidays}"


def _file_table(building: Building, tariff: Tariff, editable: bool) -> Table:
    def name(file: PriceFile) -> str:
        return cells.with_detail(file.name, " ".join(map(plain, file.notes)))

    def days(file: PriceFile) -> str:
        first = local_day(file.start, building.timezone)
        return format_html(
            '<a href="?day={}">{}</a>',
            first.isoformat(),
            days_between(file.start, file.end, building.timezone),
        )

    def removal(file: PriceFile) -> str:
        return cells.link_button("Remove…", "building-prices-remove", building.site, file.pk)

    columns = [
        Column("File", "name", show=name),
        Column("Prices for", "", show=days),
        time_column("", "start", lambda file: building.timezone),
        time_column("", "end", lambda file: building.timezone),
        time_column("Uploaded", "uploaded_at", lambda file: building.timezone),
        *[Column("Remove", "", show=removal)] * editable,
    ]
    files = tariff.files.defer("start_minutes", "minutes", "prices_per_kwh").order_by("-pk")
    return Table("price-files", "Uploaded prices", columns, files, "No prices are uploaded.", page_size=10)
