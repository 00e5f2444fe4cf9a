"""Event: are we delivering? In total, and for one building."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.html import format_html_join
from django.views.decorators.http import require_safe

from buildings.events.calls import may_decline, may_release
from buildings.events.delivery import Delivery, delivery_of, total_of
from buildings.events.models import Call, Event, LogEntry
from buildings.events.visibility import visible_calls, visible_log
from buildings.events.wording import period_text
from buildings.portfolio.access import may_operate
from buildings.portfolio.models import PortfolioSettings
from portal.charts.events import delivery_chart
from portal.ui import cells
from portal.ui.events import event_labels
from portal.ui.intervals import interval_table
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column
from portal.views.appliances.plan import plan_context
from portal.views.baselines.links import compare_url
from portal.views.events.common import call_or_404, event_or_404
from portal.views.events.verdicts import phases_of, verdict_on_event


@require_safe
def event_page(request: HttpRequest, pk: int) -> HttpResponse:
    event, is_staff = event_or_404(request, pk), may_operate(request.user)
    calls = visible_calls(request.user).filter(event=event).with_delivery()
    context = _context(request, event, list(calls), is_whole=is_staff)
    return page(request, "events/event.html", context)


@require_safe
def call_page(request: HttpRequest, pk: int) -> HttpResponse:
    call = call_or_404(request, pk)
    context = _context(request, call.event, [call], is_whole=False)
    context |= {"call": call, "compare_url": call.takes_part and compare_url(call)}
    return page(request, "events/call.html", context | plan_context(call, context["now"]))


def _context(request: HttpRequest, event: Event, calls: Sequence[Call], *, is_whole: bool) -> dict[str, Any]:
    now = timezone.now()
    for call in calls:
        call.event = event
    parts = {call: delivery_of(event, call) for call in calls if call.takes_part and not event.cancelled_at}
    total = total_of(
        event, list(parts.values()), event.target_kw if is_whole else sum(c.target_kw for c in parts)
    )
    tolerances = calls[0].building if len(calls) == 1 and not is_whole else PortfolioSettings.current()
    entries = visible_log(event, request.user).order_by("-pk")
    if not is_whole:
        entries = entries.filter(building__in=[call.building for call in calls])
    return {
        "event": event,
        "now": now,
        "period": period_text(event),
        "status": event.status_at(now),
        "is_open": not event.cancelled_at and now < event.end,
        "labels": event_labels(event, is_simulated=any(call.building.simulated for call in calls)),
        "verdict": verdict_on_event(event, calls, total, tolerances, now, is_whole=is_whole),
        "phases": phases_of(event, now),
        "total": total,
        "called_count": len(parts),
        "accepted_count": sum(call.state == Call.State.ACCEPTED for call in parts),
        "proposed_count": sum(call.state == Call.State.PROPOSED for call in calls),
        "figure": delivery_chart(event, total, now),
        "intervals": _intervals(event, total),
        "calls": _call_table(calls, parts, now, is_staff=may_operate(request.user)),
        "log": _log_table(event, entries, is_staff=may_operate(request.user)),
    }


def _intervals(event: Event, total: Delivery) -> Table:
    series = {
        ("", "baseline_kw"): total.baseline_kw,
        ("", "best_estimate_kw"): total.best_estimate_kw,
        ("", "target_load_kw"): total.baseline_kw - total.target_kw,
        ("", "load_kw"): total.load_kw,
        ("", "cut_kw"): total.cut_kw,
    }
    return interval_table("delivery", "Baseline, load and target", total.grid, event.timezone, series)


def _call_table(
    calls: Sequence[Call], parts: dict[Call, Delivery], now: datetime, *, is_staff: bool
) -> Table:
    def cut_kw(call: Call) -> float:
        return parts[call].mean_kw if call in parts else math.nan

    def response(call: Call) -> str:
        if call not in parts or now < call.event.start:
            return ""
        if math.isnan(kw := parts[call].recent_kw if now < call.event.end else cut_kw(call)):
            return "no baseline" if call.baseline and call.baseline.reason else "awaiting readings"
        if parts[call].falls_short(kw, call.building):
            return "short"
        return "on target" if kw >= call.target_kw else "within tolerance"

    def order(call: Call) -> tuple[bool, bool, bool, str]:
        is_proposed = call.state == Call.State.PROPOSED
        return not is_proposed, not call.takes_part, response(call) != "short", call.building.name

    def buttons(call: Call) -> str:
        return _buttons(call, now, is_staff=is_staff)

    has_begun = any(map(response, calls))
    columns = [
        Column("", "site", lambda call: call.building.site),
        Column("Building", "building", show=lambda call: cells.link(call.building, "call", call.pk)),
        Column(
            "Answer",
            "state",
            show=lambda call: cells.with_detail(cells.badge(call.get_state_display()), call.reason),
        ),
        Column("Target, kW", "target_kw"),
        Column("Expected, kW", "expected_kw"),
        Column("Mean cut, kW" if has_begun else "", "cut_kw", cut_kw),
        Column(
            "Response" if has_begun else "",
            "response",
            response,
            lambda call: response(call) and cells.badge(response(call)),
        ),
        Column("Change" if any(map(buttons, calls)) else "", "", show=buttons),
    ]
    return Table(
        "calls", "Buildings", columns, sorted(calls, key=order), "No building is proposed or called."
    )


def _buttons(call: Call, now: datetime, *, is_staff: bool) -> str:
    if call.event.cancelled_at:
        return ""
    offered = [
        (
            call.state == Call.State.CALLED and now < call.event.end,
            cells.post_button("Accept", "call-accept", call.pk, sends=("edition", call.edition)),
        ),
        (may_decline(call, now), cells.link_button("Decline", "call-decline", call.pk)),
        (is_staff and may_release(call, now), cells.link_button("Take out", "call-release", call.pk)),
    ]
    return format_html_join(" ", "{}", ((button,) for applies, button in offered if applies))


def _log_table(event: Event, entries: QuerySet[LogEntry], *, is_staff: bool) -> Table:
    columns = [
        time_column("When", "made_at", lambda entry: event.timezone),
        Column("Building", "building"),
        Column("What", "text"),
        *[Column("By", "made_by")] * is_staff,
    ]
    return Table("log", "History", columns, entries, "Nothing has happened yet.", page_size=8)
