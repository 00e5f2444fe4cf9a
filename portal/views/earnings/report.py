"""An event's report: what was delivered, against what baseline, and what it earned."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.advice.models import Recommendation
from buildings.events.visibility import visible_events
from buildings.portfolio.access import Visitor, may_operate, visible
from buildings.settlements import wording
from buildings.settlements.models import Delivery, Settlement
from buildings.settlements.reading import Reasons, visible_deliveries, visible_statements
from buildings.settlements.timing import measured_until
from forecasting.settlement.money import ZERO, total
from portal.charts.earnings import delivery_chart
from portal.ui.formatting import UNKNOWN, number, power
from portal.ui.money import money
from portal.ui.query import asked_text
from portal.ui.responses import page
from portal.ui.tables import Table
from portal.views.advice import record
from portal.views.earnings import common, report_tables
from portal.views.earnings.versions import version_table

_NOTES_NAMED = 20


@require_safe
def event_report(request: HttpRequest, pk: int) -> HttpResponse:
    user = request.user
    event = get_object_or_404(visible_events(user), pk=pk)
    versions = list(event.settlements.select_related("finalised_by").order_by("version"))
    if not versions:
        due_at = measured_until(event)
        waiting = {"event": event, "due_at": due_at, "is_due": due_at <= timezone.now()}
        return page(request, "earnings/report_waiting.html", waiting)
    asked = common.asked_number(request, "version")
    shown = next((each for each in versions if each.version == asked), versions[-1])
    of_event = visible_deliveries(user).filter(settlement__event=event)
    if (
        chosen := of_event.filter(building__site=asked_text(request, "building"))
        .select_related("building")
        .first()
    ):
        of_event = of_event.filter(building=chosen.building)
    of_version = of_event.filter(settlement=shown)
    deliveries = list(of_version.select_related("building", "baseline").order_by("building__name"))
    deliveries.sort(key=lambda each: each.building is None)
    own = [each for each in deliveries if each.building]
    is_staff = may_operate(user)
    whole = shown if is_staff and not chosen else None
    labels = [shown.kind] * (shown.kind != "regular") + common.simulation_labels(of_version)
    about = common.fixed_columns(
        event=event.pk, version=shown.version, status=shown.status, labels=", ".join(labels)
    )
    advised = visible(Recommendation.objects.filter(call__event=event), user)
    tables = {
        "delivery": report_tables.delivery_table(shown, deliveries, about),
        "money": report_tables.money_table(shown, deliveries, about),
        "totals": report_tables.total_table(shown, about) if whole and len(own) != 1 else None,
        "intervals": report_tables.interval_table(own, event.timezone, about),
        "days": report_tables.day_table(own),
        "advice": record.record_table(
            advised.filter(building=chosen.building) if chosen else advised, event.timezone
        ),
        "versions": _version_table(versions, of_event, user, chosen, is_whole=bool(whole)),
    }
    notes = [(each.building, note) for each in own for note in each.notes]
    gaps = [each for each in own if each.missing]
    context = tables | {
        "event": event,
        "settlement": shown,
        "building": chosen and chosen.building,
        "is_whole": bool(whole),
        "has_parts": bool(deliveries),
        "status": common.status_badge(shown),
        "labels": labels,
        "terms_name": common.terms_name(shown.terms_number).lower(),
        "statement": visible_statements(user)
        .filter(settlements=shown)
        .order_by("replayed", "month", "-version")
        .first(),
        "figures": _delivery_figures(shown, own, whole)
        + _money_figures(shown, deliveries, whole, is_staff=is_staff),
        "figure": delivery_chart(
            [shown.intervals] if whole else [each.intervals for each in own], event.timezone
        ),
        "gaps": gaps[:_NOTES_NAMED],
        "more_gap_count": len(gaps[_NOTES_NAMED:]),
        "advice_note": record.NOTE,
        "missing_rule": wording.MISSING_RULE,
        "notes": notes[:_NOTES_NAMED],
        "more_note_count": len(notes[_NOTES_NAMED:]),
        "is_being_checked": shown.is_current and event.changes.exists(),
    }
    name = f"event {event.pk} {shown.day} v{shown.version}"
    return common.document(request, "earnings/report.html", context, name, filter(None, tables.values()))


def _known_sum(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def _delivery_figures(
    shown: Settlement, own: list[Delivery], whole: Settlement | None
) -> list[tuple[str, str, str]]:
    hours = (shown.end - shown.start).total_seconds() / 3600
    kwh = whole.delivered_kwh if whole else _known_sum([each.delivered_kwh for each in own])
    committed_kwh = sum(each.committed_kwh for each in own)
    if whole:
        committed_kwh = sum(row["committed_kw"] * row["minutes"] for row in whole.intervals) / 60
    remark = f"{power(committed_kwh / hours)} committed" if committed_kwh else "No commitment"
    if kwh is not None:
        remark = f"{power(kwh / hours)} on average. {remark}"
    best = [each.best_kwh for each in own]
    best_kwh = None if None in best else _known_sum(best)
    band = "Nothing is paid on it"
    if len(own) == 1 and own[0].best_low_kwh is not None:
        band = f"Likely {number(own[0].best_low_kwh)} to {number(own[0].best_high_kwh)}. {band}"
    figures = [("Delivered", _energy(kwh), remark), ("Best estimate", _energy(best_kwh), band)]
    if whole and whole.factor is not None:
        figures.append(
            ("Performance factor", UNKNOWN if kwh is None else str(whole.factor), "Delivered over committed")
        )
    return figures


def _energy(kwh: float | None) -> str:
    return UNKNOWN if kwh is None else f"{number(kwh)} kWh"


def _money_figures(
    shown: Settlement, deliveries: list[Delivery], whole: Settlement | None, *, is_staff: bool
) -> list[tuple[str, str, str]]:
    def summed(name: str) -> str:
        return money(
            total(getattr(each, name if is_staff else f"owner_{name}") for each in deliveries), shown.currency
        )

    whose = "" if is_staff else "Your share"
    return [
        ("Energy", summed("energy"), wording.energy(whole) if whole else whose),
        ("Penalty", summed("penalty"), wording.penalty(whole) if whole and whole.penalty else whose),
    ]


def _version_table(
    versions: list[Settlement],
    deliveries: QuerySet[Delivery],
    user: Visitor,
    chosen: Delivery | None,
    *,
    is_whole: bool,
) -> Table:
    def address(version: Settlement) -> str:
        query: dict[str, Any] = {"building": chosen.building.site} if chosen and chosen.building else {}
        return reverse("event-report", args=[version.event_id], query=query | {"version": version.version})

    whose = "" if may_operate(user) else "owner_"
    sums = deliveries.order_by().values_list("settlement")
    amounts: dict[int, Decimal] = dict.fromkeys((each.pk for each in versions), ZERO)
    kwh: dict[int, float | None] = {}
    for pk, energy, penalty, own_kwh in sums.annotate(
        Sum(f"{whose}energy"), Sum(f"{whose}penalty"), Sum("delivered_kwh")
    ):
        amounts[pk], kwh[pk] = energy + penalty, own_kwh
    delivered = common.precise_column(
        "Delivered, kWh", "delivered_kwh", lambda row: row.delivered_kwh if is_whole else kwh.get(row.pk)
    )
    return version_table(versions, amounts, address, Reasons(user), versions[0].event.timezone, delivered)
