from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from buildings.errors import InputError
from buildings.events.models import Call, Event
from buildings.events.visibility import visible_calls, visible_events
from portal.ui.responses import done


def event_or_404(request: HttpRequest, pk: int) -> Event:
    return get_object_or_404(visible_events(request.user), pk=pk)


def call_or_404(request: HttpRequest, pk: int) -> Call:
    return get_object_or_404(
        visible_calls(request.user).select_related("event__programme", "building"), pk=pk
    )


def act_on(request: HttpRequest, event: Event, action: Callable[[], str]) -> HttpResponse:
    """Say what the action did, or why it was refused."""
    try:
        return done(request, action(), "event", event.pk)
    except InputError as error:
        messages.error(request, str(error))
        return redirect("event", event.pk)
