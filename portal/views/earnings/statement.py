"""A month's statement, for the programme or for one owner, and making it final."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.errors import InputError
from buildings.portfolio.access import Visitor, buildings_on_record, may_operate, visible
from buildings.portfolio.models import Building, Role, User
from buildings.programmes.in_force import calendar_of
from buildings.settlements.finalising import finalise, incomplete_deliveries, is_being_checked, obstacle_to
from buildings.settlements.models import Line, Statement
from buildings.settlements.reading import Reasons, Totals, totals_by, visible_lines, visible_statements
from buildings.settlements.rows import Item
from buildings.settlements.wording import MISSING_RULE
from portal.forms.earnings import FinaliseForm
from portal.ui import cells
from portal.ui.guards import signed_in, staff_only
from portal.ui.money import money, money_column
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.earnings import common
from portal.views.earnings.overview import BuildingRow
from portal.views.earnings.versions import version_table

_GAPS_NAMED = 10


@dataclass(frozen=True)
class Difference:
    building: Building | None
    kind: str
    before: Decimal
    after: Decimal


@require_safe
def statement(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(visible_statements(request.user), pk=pk)
    owners = User.objects.filter(
        role=Role.OWNER, is_active=True, buildings__earnings__statement=shown
    ).distinct()
    reader = _reader(request)
    is_staff, zone = may_operate(reader), calendar_of(shown.programme).timezone
    versions = list(visible_statements(request.user).filter(**shown.series).defer("items"))
    all_lines = visible_lines(reader).filter(statement__in=versions)
    lines = all_lines.filter(statement=shown)
    totals, labels = totals_by(all_lines, reader, "statement"), ["replayed"] * shown.replayed
    gaps = visible(incomplete_deliveries(shown), reader).select_related("building", "settlement")
    gap_count = gaps.count()
    labels += [common.INCOMPLETE] * bool(gap_count) + common.simulation_labels(lines)
    query = {"owner": reader.pk} if reader != request.user else None
    about = common.fixed_columns(
        programme=shown.programme.name,
        month=f"{shown.month:%Y-%m}",
        version=shown.version,
        status=shown.status,
        labels=", ".join(labels),
    )
    by_building = totals_by(all_lines, reader, "statement", "building")
    buildings = {
        each.pk: each for each in buildings_on_record(reader).filter(pk__in=all_lines.values("building"))
    }
    tables = {
        "buildings": _building_table(shown, by_building, buildings, about, is_staff=is_staff),
        "payments": _item_table(shown, about) if is_staff else None,
        "lines": common.line_table(lines),
        "differences": _difference_table(shown, versions, by_building, buildings),
        "versions": version_table(
            versions,
            {each.pk: totals[(each.pk,)].whole for each in versions},
            lambda each: reverse("statement", args=[each.pk], query=query),
            Reasons(reader),
            zone,
        ),
    }
    context = tables | {
        "statement": shown,
        "newest_url": reverse("statement", args=[versions[-1].pk], query=query),
        "owner": None if is_staff else reader,
        "owners": owners if may_operate(request.user) else None,
        "zone": zone,
        "status": common.status_badge(shown),
        "labels": labels,
        "figures": common.figures_of(totals[(shown.pk,)], shown.currency, is_staff=is_staff),
        "gaps": gaps[:_GAPS_NAMED],
        "more_gap_count": max(gap_count - _GAPS_NAMED, 0),
        "missing_rule": MISSING_RULE,
        "is_being_checked": shown.is_current and is_being_checked(shown),
        "obstacle": obstacle_to(shown, timezone.now()) if is_staff and shown.status == "provisional" else "",
    }
    name = f"statement {shown} {'replayed' * shown.replayed} v{shown.version}"
    return common.document(request, "earnings/statement.html", context, name, filter(None, tables.values()))


@staff_only
def finalise_statement(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(visible_statements(request.user), pk=pk)
    form = FinaliseForm(submitted(request), missing_count=incomplete_deliveries(shown).count())
    if form.is_valid():
        try:
            finalise(shown, by=signed_in(request), now=timezone.now(), **form.cleaned_data)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            return done(request, "The statement is final.", "statement", pk)
    whole = money(totals_by(shown.lines.all(), request.user)[()].whole, shown.currency)
    return form_page(
        request,
        form,
        title=f"Make {shown} final",
        intro=f"Version {shown.version} comes to {whole}{' of replayed money' * shown.replayed}. "
        "Once final it never changes. A later correction makes a new version beside it.",
        submit="Make it final",
        back=reverse("statement", args=[pk]),
    )


def _reader(request: HttpRequest) -> Visitor:
    """Staff may see the statement just as one owner does."""
    if not (may_operate(request.user) and (pk := common.asked_number(request, "owner"))):
        return request.user
    return get_object_or_404(User, pk=pk, role=Role.OWNER, is_active=True)


def _building_table(
    shown: Statement,
    totals: dict[tuple[int, int | None], Totals],
    buildings: dict[int, Building],
    about: list[Column],
    *,
    is_staff: bool,
) -> Table:
    rows = [
        BuildingRow(buildings.get(pk or 0), shown.currency, shown.replayed, each)
        for (statement_id, pk), each in totals.items()
        if statement_id == shown.pk
    ]
    rows.sort(key=lambda row: (not row.building, str(row.building).casefold()))
    columns = [
        *common.party_columns(lambda row: row.building),
        *common.total_columns(lambda row: row.currency, is_staff=is_staff),
        *about,
    ]
    return Table(
        "buildings", "By building", columns, rows, "Nothing is owed either way.", common.PRINTED_ROWS
    )


def _item_table(shown: Statement, about: list[Column]) -> Table:
    def what(item: Item) -> object:
        name = item["kind"].capitalize()
        return cells.with_detail(
            common.report_link(name, item["event_id"], item["event_version"]) if item["event_id"] else name,
            item["working"],
        )

    columns = [
        Column("Day", "day", lambda item: date.fromisoformat(item["day"])),
        Column("For", "kind", lambda item: item["kind"], what),
        Column("", "event", lambda item: item["event_id"]),
        Column("", "working", lambda item: item["working"]),
        Column(
            "Terms",
            "terms_version",
            lambda item: item["terms_number"],
            lambda item: common.terms_name(item["terms_number"]),
        ),
        *common.fixed_columns(currency=shown.currency),
        money_column("Amount", "amount", lambda item: Decimal(item["amount"]), lambda item: shown.currency),
        *about,
    ]
    return Table("payments", "What the programme pays", columns, shown.items, "Nothing.", common.PRINTED_ROWS)


def _difference_table(
    shown: Statement,
    versions: list[Statement],
    totals: dict[tuple[int, int | None], Totals],
    buildings: dict[int, Building],
) -> Table | None:
    """Compare with the last version that was final, since that is what was paid; or else with the one before."""
    earlier = [each for each in versions if each.version < shown.version]
    if not earlier:
        return None
    old = max(earlier, key=lambda each: (bool(each.finalised_at), each.version))
    rows = [
        Difference(
            buildings.get(pk or 0),
            kind,
            *(totals.get((each.pk, pk), Totals()).by_kind[kind] for each in (old, shown)),
        )
        for pk in [*buildings, None]
        for kind in Line.Kind.values
    ]

    def currency(row: object) -> str:
        return shown.currency

    columns = [
        *common.party_columns(lambda row: row.building),
        Column("For", "kind", show=lambda row: row.kind.capitalize()),
        Column("", "currency", currency),
        money_column(f"Version {old.version}", "earlier_amount", lambda row: row.before, currency),
        money_column(f"Version {shown.version}", "amount", lambda row: row.after, currency),
        money_column(
            "Difference", "difference_amount", lambda row: row.after - row.before, currency, signed=True
        ),
    ]
    title = f"What changed since version {old.version}{', which was final' * bool(old.finalised_at)}"
    changed = [row for row in rows if row.before != row.after]
    return Table("differences", title, columns, changed, "No amount here has changed.", common.PRINTED_ROWS)
