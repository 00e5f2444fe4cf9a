"""What the Earnings page, the event report and the statement share."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from buildings.portfolio.models import Building
from buildings.settlements.models import Line, Version
from buildings.settlements.reading import Totals
from portal.ui import cells
from portal.ui.downloads import xlsx_response
from portal.ui.formatting import UNKNOWN
from portal.ui.money import money, money_column
from portal.ui.query import asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table

AGGREGATOR = "The aggregator"
INCOMPLETE = "data missing"
PRINTED_ROWS = 2000  # A document is printed whole.
_HEADINGS = {"reservation": "Reservation", "energy": "Energy", "penalty": "Penalties"}


def document(
    request: HttpRequest, template: str, context: dict[str, Any], name: str, sheets: Iterable[Table]
) -> HttpResponse:
    """Answer as `page` does or, with `?format=xlsx`, with a workbook."""
    if asked_text(request, "format") == "xlsx":
        return xlsx_response(request, name, sheets)
    return page(request, template, context)


def asked_number(request: HttpRequest, name: str) -> int | None:
    text = asked_text(request, name)
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def status_badge(version: Version) -> SafeString:
    tone = {"final": "good", "provisional": "info"}.get(version.status, "warn")
    return format_html('<span class="badge {}">{}</span>', tone, version.status.capitalize())


def simulation_labels(rows: QuerySet[Any]) -> list[str]:
    counts = rows.aggregate(
        all=Count("building"), simulated=Count("building", filter=Q(building__simulated=True))
    )
    return simulation_label(counts["simulated"], counts["all"])


def simulation_label(simulated_count: int, count: int) -> list[str]:
    return ["simulated" if simulated_count == count else "partly simulated"] if simulated_count else []


def fixed_columns(**values: object) -> list[Column]:
    """What the page says once, a download says in every row."""

    def column(name: str) -> Column:
        return Column("", name, lambda row: values[name])

    return [column(name) for name in values]


def precise_column(heading: str, field: str, value: Callable[[Any], float | None] | None = None) -> Column:
    """Money is worked out from these, so they keep more digits than a forecast does."""
    plain = Column(heading, field, value)
    return Column(heading, field, value, lambda row: precise(plain.value_of(row)))


def precise(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:z,.2f}".replace("-", "\N{MINUS SIGN}")


def party_columns(
    building_of: Callable[[Any], Building | None], address: Callable[[Any], str] | None = None
) -> list[Column]:
    def name(row: object) -> str:
        return building.name if (building := building_of(row)) else AGGREGATOR

    def shown(row: object) -> object:
        return (
            format_html('<a href="{}">{}</a>', address(row), name(row))
            if address and building_of(row)
            else name(row)
        )

    return [
        Column("", "site", lambda row: (building := building_of(row)) and building.site),
        Column("Building", "building", name, shown),
    ]


def total_columns(currency_of: Callable[[Any], str], *, is_staff: bool) -> list[Column]:
    """For rows that have `totals`."""

    def of_kind(kind: str) -> Column:
        return money_column(
            _HEADINGS[kind], f"{kind}_amount", lambda row: row.totals.by_kind[kind], currency_of
        )

    owners = money_column("To owners", "owner_amount", lambda row: row.totals.owners, currency_of)
    return [
        Column("", "currency", currency_of),
        *map(of_kind, Line.Kind.values),
        money_column("Total", "amount", lambda row: row.totals.whole, currency_of),
        *[owners] * is_staff,
    ]


def figures_of(totals: Totals, currency: str, *, is_staff: bool) -> list[tuple[str, str, str]]:
    """Return the headline figures: a name, an amount and a remark."""
    shared = (
        f"{money(totals.owners, currency)} to owners, {money(totals.whole - totals.owners, currency)} kept"
    )
    first = ("Total", money(totals.whole, currency), shared if is_staff else "The owner's share")
    return [first, *((_HEADINGS[kind], money(each, currency), "") for kind, each in totals.by_kind.items())]


def line_table(lines: QuerySet[Line]) -> Table:
    def currency(line: Line) -> str:
        return line.statement.currency

    def what(line: Line) -> SafeString:
        name = line.get_kind_display()
        if line.settlement:
            return cells.with_detail(
                report_link(name, line.settlement.event_id, line.settlement.version), line.working
            )
        return cells.with_detail(
            format_html("{} {}", name, cells.badges(["replayed"] * line.statement.replayed)), line.working
        )

    columns = [
        Column("Day", "day"),
        *party_columns(lambda line: line.building),
        Column("", "programme", lambda line: line.statement.programme.name),
        Column("For", "kind", show=what),
        Column("", "event", lambda line: line.settlement and line.settlement.event_id),
        Column("", "working"),
        Column("", "currency", currency),
        money_column("Earned", "amount", lambda line: line.amount, currency),
        Column(
            "Share, %",
            "owner_share_pct",
            lambda line: float(line.owner_share_pct),
            lambda line: f"{float(line.owner_share_pct):g}",
        ),
        money_column("To the owner", "owner_amount", lambda line: line.owner_amount, currency),
        Column("", "version", lambda line: line.statement.version),
        Column("", "status", lambda line: line.statement.status),
        Column("", "replayed", lambda line: line.statement.replayed),
        Column("", "simulated", lambda line: line.building and line.building.simulated),
    ]
    rows = lines.select_related("building", "settlement", "statement__programme")
    rows = rows.defer("settlement__intervals", "settlement__causes", "statement__items", "statement__causes")
    return Table("lines", "Line by line", columns, rows, "There is no line.", PRINTED_ROWS)


def report_link(text: object, event_id: int, version: int | None = None) -> SafeString:
    query = {"version": version} if version else None
    return format_html('<a href="{}">{}</a>', reverse("event-report", args=[event_id], query=query), text)


def terms_name(number: int) -> str:
    return f"Version {number}" if number else "Example"
