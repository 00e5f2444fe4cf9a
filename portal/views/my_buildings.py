"""My buildings: an owner's view of the same facts, in plain words."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.alerts.models import Alert
from buildings.events.models import Call
from buildings.portfolio.access import visible, visible_buildings
from buildings.schedules.capacity import capacity_table, schedules_of
from buildings.schedules.standings import Standing, standings
from portal.charts.capacity import capacity_chart
from portal.ui import cells
from portal.ui.alert_lists import most_urgent_first
from portal.ui.declarations import declaration_table
from portal.ui.events import current_calls, event_periods_on
from portal.ui.focus import portfolio_focus
from portal.ui.formatting import counted
from portal.ui.intervals import capacity_intervals, record_columns
from portal.ui.labels import labels_of
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict

_ALERTS_SHOWN = 10
_IN_PLAIN_WORDS = {
    "Under-delivery": "It is cutting less than it was asked to. Please check that its equipment has responded.",
    "In an event": "It is cutting its load for an event, or recovering from one.",
    "Shortfall": "It has less to turn down than was promised. If it is shut, or equipment is off, please declare that.",
    "Silent meter": "Its meter has stopped sending readings. Please check the meter and its connection.",
    "Dead meter": "Its meter reads zero. Please check the meter and the supply.",
    "Stuck meter": "Its meter keeps sending the same reading. Please have it checked.",
    "Fallback": "For now, its forecast is simply taken from earlier weeks. Good readings usually mend that.",
    "Model drift": "Its use has become harder to forecast. Tell us if it is run differently now.",
    "Surplus": "It is using much more than expected. The promise is safe.",
    "Below schedule": "It had less to turn down than was promised. That only matters if it lasts.",
    "Awaiting readings": "Its latest readings have not arrived yet.",
    "Not scheduled": "Nothing is promised for it at the moment.",
    "On schedule": "It can deliver what was promised.",
    "Historic": "Its readings are from another time. Open it to see its last days.",
}


@require_safe
def my_buildings(request: HttpRequest) -> HttpResponse:
    buildings = visible_buildings(request.user)
    focus, schedules = portfolio_focus(request, buildings), schedules_of(buildings)
    rows = standings(buildings, capacity_table(schedules, focus.last_24_hours), focus.until)
    capacity = focus.week_ahead(schedules)
    alerts = visible(Alert.objects.unresolved(), request.user)
    waiting = visible(Alert.objects.needing_attention(focus.now), request.user)
    calls = list(current_calls(request.user, focus.now))
    context = {
        "now": focus.now,
        "current_calls": calls,
        "focus": focus,
        "building_count": len(rows),
        "labels": labels_of(schedules, capacity.grid),
        "verdict": _verdict(
            sum(call.state == Call.State.CALLED for call in calls), waiting.count(), alerts.count()
        ),
        "alerts": most_urgent_first(alerts, focus.now)[:_ALERTS_SHOWN],
        "buildings": _table(rows),
        "figure": capacity_chart(
            capacity, focus, pooled=False, events=event_periods_on(capacity.grid, request.user)
        ),
        "intervals": capacity_intervals(capacity, focus.zone),
        "declarations": declaration_table(buildings, ending_after=focus.clock),
    }
    return page(request, "my_buildings.html", context)


def _verdict(unanswered_count: int, waiting_count: int, open_count: int) -> Verdict:
    if unanswered_count:
        headline = f"Please answer {counted(unanswered_count, 'call')}"
        return Verdict("warn", headline, "The grid has asked for less load. Accept or decline below.")
    if waiting_count:
        headline = f"Please look at {counted(waiting_count, 'alert')}"
        return Verdict("warn", headline, "Acknowledge an alert to let us know that you have seen it.")
    if open_count:
        return Verdict(
            "unknown", "Nothing new needs you", "An alert closes by itself once its cause has gone."
        )
    return Verdict("good", "Nothing needs you", "Let us know of any closure or outage as early as you can.")


def _table(rows: list[Standing]) -> Table:
    columns = [
        *cells.building_columns(lambda row: row.building),
        Column(
            "How it is doing",
            "status",
            show=lambda row: cells.with_detail(cells.badge(row.status), _IN_PLAIN_WORDS[row.status]),
        ),
        Column("Promised, kW", "scheduled_kw", lambda row: row.position.scheduled_kw),
        Column("Could turn down, kW", "actual_kw", lambda row: row.position.actual_kw),
        *record_columns("", "Own minimum met"),
        Column(
            "Closure or outage",
            "",
            show=lambda row: cells.link("Declare", "building-declare", row.building.site),
        ),
    ]
    return Table("buildings", "Your buildings", columns, rows, page_size=20)
