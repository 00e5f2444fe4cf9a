"""Creating, amending, ending and cancelling an event."""

from dataclasses import asdict
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from buildings.errors import ConflictError, InputError
from buildings.events import lifecycle
from buildings.events.lifecycle import Order
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.series.grid import floor_to_interval, local_day
from portal.forms.conflicts import offer_again
from portal.forms.events import AmendmentForm, NewEventForm, ReasonForm
from portal.ui.guards import signed_in, staff_only
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.views.events.common import act_on, event_or_404

_HOUR = timedelta(hours=1)


@staff_only
def new_event(request: HttpRequest) -> HttpResponse:
    programmes, now = list(Programme.objects.all()), timezone.now()
    if not programmes:
        return render(request, "events/new.html")
    programme = {str(each.pk): each for each in programmes}.get(
        asked_text(request, "programme"), programmes[0]
    )
    zone = calendar_of(programme).timezone
    notice = timedelta(minutes=terms_on(programme, local_day(now, zone)).terms.notice_minutes)
    start = floor_to_interval(now + notice + _HOUR * 1.25, 60, zone)
    form = NewEventForm(programme, submitted(request), initial={"start": start, "end": start + 2 * _HOUR})
    with timezone.override(zone):
        if form.is_valid():
            try:
                buildings = list(form.cleaned_data["buildings"])
                event = lifecycle.create_event(
                    programme, form.order(), buildings, by=signed_in(request), now=now
                )
                return redirect("event", event.pk)
            except InputError as error:
                form.add_error(None, str(error))
        context = {"form": form, "programme": programme, "programmes": programmes, "zone": zone}
        return render(request, "events/new.html", context)


@staff_only
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    event = event_or_404(request, pk)
    form = AmendmentForm(submitted(request), initial=asdict(Order.of(event)) | {"version": event.version})
    with timezone.override(event.timezone):
        if form.is_valid():
            why = {name: form.cleaned_data[name] for name in ("reason", "version")}
            try:
                lifecycle.amend_event(event, form.order(), by=signed_in(request), now=timezone.now(), **why)
                return done(request, "Amended.", "event", pk)
            except ConflictError as error:
                form.add_error(None, f"{error} Send it again to put it in place of theirs.")
                offer_again(form, version=event_or_404(request, pk).version)
            except InputError as error:
                form.add_error(None, str(error))
        intro = f"Times are in {event.timezone}. Owners of whom more is wanted are asked again."
        back = reverse("event", args=[pk])
        return form_page(
            request, form, title=f"Amend {str(event).lower()}", intro=intro, submit="Amend", back=back
        )


@staff_only
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    event, form = event_or_404(request, pk), ReasonForm(submitted(request))
    if not form.is_valid():
        return form_page(
            request,
            form,
            title=f"Cancel {str(event).lower()}?",
            intro="Every building is stood down, and nothing is paid. This cannot be undone.",
            submit="Cancel the event",
            leave="Keep it",
            danger=True,
            back=reverse("event", args=[pk]),
        )

    def cancel_it() -> str:
        lifecycle.cancel_event(event, by=signed_in(request), now=timezone.now(), **form.cleaned_data)
        return "Cancelled."

    return act_on(request, event, cancel_it)


@staff_only
def end_now(request: HttpRequest, pk: int) -> HttpResponse:
    event = event_or_404(request, pk)
    if request.method != "POST":
        return form_page(
            request,
            None,
            title=f"End {str(event).lower()} now?",
            intro="Buildings begin their recovery, and are paid for the time so far. It cannot run again.",
            submit="End it now",
            danger=True,
            back=reverse("event", args=[pk]),
        )

    def end_it() -> str:
        lifecycle.end_now(event, by=signed_in(request), now=timezone.now())
        return "Ended. The recovery has begun."

    return act_on(request, event, end_it)
