"""Events: what is coming, and what has been."""

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.events.visibility import visible_calls, visible_events
from buildings.portfolio.access import may_operate
from portal.ui import cells
from portal.ui.events import current_calls, event_labels, event_table
from portal.ui.formatting import duration, local, when
from portal.ui.guards import building_or_404
from portal.ui.responses import page
from portal.ui.tables import Column, Table


@require_safe
def event_list(request: HttpRequest) -> HttpResponse:
    now, is_staff = timezone.now(), may_operate(request.user)
    empty = "No events yet. " + (
        "Create one when a buyer calls, or record one that has already happened."
        if is_staff
        else "When one of your buildings is asked to cut its load, it appears here."
    )
    context = {
        "now": now,
        "events": event_table(visible_events(request.user), request.user, now, empty),
        "current_calls": [] if is_staff else current_calls(request.user, now),
    }
    return page(request, "events/list.html", context)


@require_safe
def building_events(request: HttpRequest, site: str) -> HttpResponse:
    building, now = building_or_404(request, site), timezone.now()
    calls = visible_calls(request.user).filter(building=building).select_related("event__programme")
    columns = [
        Column("", "event", lambda call: call.event_id),
        Column(
            "Start",
            "start",
            lambda call: local(call.event.start, building.timezone),
            lambda call: cells.with_detail(
                cells.link(when(local(call.event.start, building.timezone)), "call", call.pk),
                f"{call.event}, for {duration(call.event.end - call.event.start)}",
            ),
        ),
        Column("", "end", lambda call: local(call.event.end, building.timezone)),
        Column("Programme", "programme", lambda call: call.event.programme),
        Column(
            "Status",
            "status",
            lambda call: call.event.status_at(now).value,
            lambda call: cells.badges([call.event.status_at(now), *event_labels(call.event)]),
        ),
        Column("Answer", "state", show=lambda call: cells.badge(call.get_state_display())),
        Column("Target, kW", "target_kw"),
    ]
    empty = "This building has not been called to an event."
    table = Table("events", "Events", columns, calls.order_by("-event__start"), empty)
    return page(request, "events/building.html", {"building": building, "events": table})
