"""Choosing and calling buildings, and owners' answers."""

from datetime import datetime

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.errors import ConflictError, InputError
from buildings.events import calls
from buildings.events.candidates import Candidate, field_of
from buildings.events.models import Call, Event
from buildings.events.obstacles import ROTATION_PERIOD
from buildings.events.wording import period_text
from buildings.portfolio.access import may_operate
from portal.forms.conflicts import offer_again
from portal.forms.events import DeclineForm
from portal.ui import cells
from portal.ui.formatting import counted, power
from portal.ui.guards import building_or_404, signed_in, staff_only
from portal.ui.responses import done, form_page, page, submitted
from portal.ui.tables import Column, Table
from portal.views.events.common import act_on, call_or_404, event_or_404


@staff_only
@require_POST
def send(request: HttpRequest, pk: int) -> HttpResponse:
    event = event_or_404(request, pk)

    def call_them() -> str:
        return f"Called {counted(calls.send_calls(event, by=signed_in(request), now=timezone.now()), 'building')}."

    return act_on(request, event, call_them)


@staff_only
@require_safe
def candidates(request: HttpRequest, pk: int) -> HttpResponse:
    event = event_or_404(request, pk)
    context = {
        "event": event,
        "period": period_text(event),
        "candidates": _candidate_table(event, timezone.now()),
        "note": f"In the order of their turns: the least called within {ROTATION_PERIOD.days} days comes first.",
    }
    return page(request, "events/candidates.html", context)


@staff_only
@require_POST
def add(request: HttpRequest, pk: int, site: str) -> HttpResponse:
    event, building = event_or_404(request, pk), building_or_404(request, site)

    def add_it() -> str:
        calls.add_buildings(event, [building], by=signed_in(request), now=timezone.now())
        return f"Added {building}."

    return act_on(request, event, add_it)


@require_POST
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    call = call_or_404(request, pk)

    def accept_it() -> str:
        edition = request.POST.get("edition", "")
        calls.answer_as_shown(call, edition, accepts=True, by=signed_in(request), now=timezone.now())
        return f"Accepted for {call.building}."

    return act_on(request, call.event, accept_it)


def decline(request: HttpRequest, pk: int) -> HttpResponse:
    call, user = call_or_404(request, pk), signed_in(request)
    form, back = (
        DeclineForm(submitted(request), initial={"edition": call.edition}),
        reverse("event", args=[call.event_id]),
    )
    if form.is_valid():
        try:
            new = calls.answer_as_shown(call, accepts=False, by=user, now=timezone.now(), **form.cleaned_data)
        except ConflictError as error:
            call = call_or_404(request, pk)
            form.add_error(None, str(error))
            offer_again(form, edition=call.edition)
        except InputError as error:
            messages.error(request, str(error))
            return redirect(back)
        else:
            return done(
                request, f"Declined for {call.building}." + _replacements(new) * may_operate(user), back
            )
    asked = f"{power(call.target_kw)} on {period_text(call.event)}"
    intro = f"{call.building} will not cut {asked}, and earns nothing from it."
    return form_page(request, form, title="Decline the call?", intro=intro, submit="Decline", back=back)


@staff_only
def release(request: HttpRequest, pk: int) -> HttpResponse:
    call = call_or_404(request, pk)
    if request.method != "POST":
        is_over = call.event.end <= timezone.now()
        intro = (
            "It will count as not having taken part, and the event is settled again."
            if is_over
            else "Others are proposed in its place, if the target needs them."
        )
        title, back = f"Take {call.building} out of the event?", reverse("event", args=[call.event_id])
        return form_page(request, None, title=title, intro=intro, submit="Take it out", back=back)

    def release_it() -> str:
        new = calls.release(call, by=signed_in(request), now=timezone.now())
        return f"Took {call.building} out.{_replacements(new)}"

    return act_on(request, call.event, release_it)


def _replacements(new: list[Call]) -> str:
    return f" {counted(len(new), 'building')} proposed in its place." if new else ""


def _candidate_table(event: Event, now: datetime) -> Table:
    standing, is_over = set(event.calls.standing().values_list("building", flat=True)), event.end <= now
    left = {call.building_id: f"{call.get_state_display()} earlier." for call in event.calls.all()}

    def remark(row: Candidate) -> str:
        return "" if is_over else row.obstacle or row.doubt or left.get(row.building.pk, "")

    def button(row: Candidate) -> str:
        if event.cancelled_at or (row.obstacle and not is_over):
            return ""
        return cells.post_button(
            "It took part" if is_over else "Add", "event-add", event.pk, row.building.site
        )

    columns = [
        *cells.building_columns(lambda row: row.building),
        Column("Expected, kW", "expected_kw"),
        Column("Hours called", "called_hours", show=lambda row: f"{row.called_hours:.3g}"),
        Column("Why not", "remark", remark),
        Column("Change", "", show=button),
    ]
    rows = [row for pk, row in field_of(event, now).candidates.items() if pk not in standing]
    empty = "The programme has no other building. An admin can add resources to it."
    return Table("candidates", "Buildings that are not in the event", columns, rows, empty)
