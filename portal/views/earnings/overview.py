"""The Earnings page: by month, programme and building."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_safe

from buildings.portfolio.access import Visitor, buildings_on_record, may_operate
from buildings.portfolio.models import Building
from buildings.settlements.models import Delivery, Line, Statement
from buildings.settlements.reading import (
    Totals,
    totals_by,
    visible_deliveries,
    visible_lines,
    visible_statements,
)
from forecasting.series.grid import month_after
from portal.charts.earnings import months_chart
from portal.ui import cells
from portal.ui.formatting import local, when
from portal.ui.money import money_column
from portal.ui.query import asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.earnings import common

_PURSE = ("statement__currency", "statement__replayed")  # Money is added up only within one of these.


@dataclass(frozen=True)
class StatementRow:
    statement: Statement
    totals: Totals
    labels: list[str]


@dataclass(frozen=True)
class BuildingRow:
    building: Building | None
    currency: str
    replayed: bool
    totals: Totals


@require_safe
def earnings(request: HttpRequest) -> HttpResponse:
    user, is_staff = request.user, may_operate(request.user)
    statements = list(
        visible_statements(user)
        .filter(is_current=True)
        .defer("items")
        .order_by("-month", "programme", "replayed")
    )
    if not statements:
        return page(request, "earnings/overview.html", {})
    programmes = {each.programme_id: each.programme for each in statements}
    programme = programmes.get(common.asked_number(request, "programme") or 0)
    building = buildings_on_record(user).filter(site=asked_text(request, "building")).first()
    lines = visible_lines(user).filter(statement__is_current=True)
    deliveries = visible_deliveries(user).filter(settlement__is_current=True)
    if programme:
        statements = [each for each in statements if each.programme == programme]
        lines = lines.filter(statement__programme=programme)
        deliveries = deliveries.filter(settlement__event__programme=programme)
    if building:
        lines, deliveries = lines.filter(building=building), deliveries.filter(building=building)
    months = {f"{each.month:%Y-%m}": each.month for each in statements}
    month = months.get(asked_text(request, "month"), statements[0].month)
    of_month = lines.filter(statement__month=month)
    by_month = totals_by(lines, user, "statement__month", *_PURSE)
    gaps = deliveries.exclude(missing="").order_by().values_list("settlement__statements", flat=True)
    incomplete_ids = set(gaps.distinct())
    context = {
        "months": months,
        "month": month,
        "programmes": programmes.values(),
        "programme": programme,
        "building": building,
        "labels": common.simulation_labels(of_month),
        "purses": _purses(by_month, month, statements, incomplete_ids, is_staff=is_staff),
        "statements": _statement_table(statements, lines, incomplete_ids, user, is_narrowed=bool(building)),
        "buildings": _building_table(of_month, month, request),
        "events": _event_table(deliveries, month, is_staff=is_staff),
        "lines": common.line_table(of_month) if building else None,
    }
    return page(request, "earnings/overview.html", context)


def _purses(
    by_month: dict[tuple[Any, ...], Totals],
    month: date,
    statements: list[Statement],
    incomplete_ids: set[int],
    *,
    is_staff: bool,
) -> list[dict[str, Any]]:
    purses = []
    for replayed, currency in sorted((key[2], key[1]) for key in by_month if key[0] == month):
        history = {key[0]: totals for key, totals in by_month.items() if key[1:] == (currency, replayed)}
        own = [
            each
            for each in statements
            if (each.month, each.currency, each.replayed) == (month, currency, replayed)
        ]
        purses.append(
            {
                "currency": currency,
                "replayed": replayed,
                "is_incomplete": any(each.pk in incomplete_ids for each in own),
                "status": common.status_badge(min(own, key=lambda each: bool(each.finalised_at))),
                "statement": own[0] if len(own) == 1 else None,
                "figures": common.figures_of(history[month], currency, is_staff=is_staff),
                "chart": months_chart(history, currency),
                "name": f"{currency.lower()}{'-replayed' * replayed}",
            }
        )
    return purses


def _statement_table(
    statements: list[Statement],
    lines: QuerySet[Line],
    incomplete_ids: set[int],
    user: Visitor,
    *,
    is_narrowed: bool,
) -> Table:
    totals = totals_by(lines, user, "statement")
    simulated = Count("building", filter=Q(building__simulated=True))
    counts = lines.order_by().values_list("statement").annotate(simulated=simulated, count=Count("building"))
    labels = {pk: common.simulation_label(part, whole) for pk, part, whole in counts}
    rows = [
        StatementRow(
            each,
            totals[(each.pk,)],
            ["replayed"] * each.replayed
            + [common.INCOMPLETE] * (each.pk in incomplete_ids)
            + labels.get(each.pk, []),
        )
        for each in statements
        if each.pk in labels or not is_narrowed
    ]
    columns = [
        Column(
            "Month",
            "month",
            lambda row: f"{row.statement.month:%Y-%m}",
            lambda row: cells.link(f"{row.statement.month:%B %Y}", "statement", row.statement.pk),
        ),
        Column("Programme", "programme", lambda row: row.statement.programme.name),
        Column(
            "Status",
            "status",
            lambda row: row.statement.status,
            lambda row: format_html("{} {}", common.status_badge(row.statement), cells.badges(row.labels)),
        ),
        Column("", "labels", lambda row: ", ".join(row.labels)),
        Column("", "version", lambda row: row.statement.version),
        *common.total_columns(lambda row: row.statement.currency, is_staff=may_operate(user)),
    ]
    return Table("statements", "Statements", columns, rows, "This building is on no statement.", 24)


def _building_table(lines: QuerySet[Line], month: date, request: HttpRequest) -> Table:
    def address(row: BuildingRow) -> str:
        query = {"month": f"{month:%Y-%m}", "programme": common.asked_number(request, "programme") or ""}
        return reverse("earnings", query=query | {"building": row.building.site if row.building else ""})

    buildings = {each.pk: each for each in Building.objects.filter(pk__in=lines.values("building"))}
    rows = [
        BuildingRow(buildings.get(pk), currency, replayed, totals)
        for (pk, currency, replayed), totals in totals_by(lines, request.user, "building", *_PURSE).items()
    ]
    rows.sort(key=lambda row: (row.replayed, row.currency, not row.building, -row.totals.whole))
    is_mixed = any(row.replayed for row in rows)
    columns = [
        *common.party_columns(lambda row: row.building, address),
        Column("Money" * is_mixed, "replayed", show=lambda row: cells.badges(["replayed"] * row.replayed)),
        Column("", "simulated", lambda row: row.building and row.building.simulated),
        *common.total_columns(lambda row: row.currency, is_staff=may_operate(request.user)),
    ]
    return Table(
        "buildings", f"By building, {month:%B %Y}", columns, rows, "Nothing was earned in this month."
    )


def _event_table(deliveries: QuerySet[Delivery], month: date, *, is_staff: bool) -> Table:
    def start(row: Any) -> Any:
        return local(row["settlement__start"], row["zone"])

    def currency(row: Any) -> str:
        return str(row["settlement__currency"])

    whose = "" if is_staff else "owner_"
    rows = (
        deliveries.filter(settlement__day__gte=month, settlement__day__lt=month_after(month))
        .values("settlement__event", "settlement__start", "settlement__currency", "settlement__kind")
        .annotate(
            zone=Max("settlement__event__timezone"),
            programme=Max("settlement__event__programme__name"),
            kwh=Sum("delivered_kwh"),
            missing_count=Count("pk", filter=~Q(missing="")),
            earned=Sum(f"{whose}energy"),
            charged=Sum(f"{whose}penalty"),
        )
        .order_by("-settlement__start")
    )

    def labels(row: Any) -> list[str]:
        kind = row["settlement__kind"]
        return [kind] * (kind != "regular") + [common.INCOMPLETE] * bool(row["missing_count"])

    columns = [
        Column("", "event", lambda row: row["settlement__event"]),
        Column(
            "Event",
            "start",
            start,
            lambda row: format_html(
                "{} {}",
                common.report_link(when(start(row)), row["settlement__event"]),
                cells.badges(labels(row)),
            ),
        ),
        Column("", "labels", lambda row: ", ".join(labels(row))),
        Column("Programme", "programme", lambda row: row["programme"]),
        Column("Buildings delivered, kWh", "delivered_kwh", lambda row: row["kwh"]),
        Column("", "currency", currency),
        money_column("Energy", "energy_amount", lambda row: row["earned"], currency),
        money_column("Penalty", "penalty_amount", lambda row: row["charged"], currency),
    ]
    return Table("events", f"Events, {month:%B %Y}", columns, rows, "No event was settled in this month.")
