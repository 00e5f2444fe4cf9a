"""Answering a call from a message's link. The link is the credential, so no cookie is read or needed."""

from datetime import datetime

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from buildings.audit.log import act_as
from buildings.errors import ConflictError, InputError
from buildings.events import links
from buildings.events.calls import answer_as_shown, may_decline
from buildings.events.models import Call
from buildings.portfolio.models import User
from portal.forms.events import LinkAnswerForm


@login_not_required
@csrf_exempt
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def answer_by_link(request: HttpRequest, token: str) -> HttpResponse:
    response = _respond(request, token, timezone.now())
    response["Referrer-Policy"] = "no-referrer"
    response["X-Robots-Tag"] = "noindex, nofollow"
    return response


def _respond(request: HttpRequest, token: str, now: datetime) -> HttpResponse:
    found = links.call_and_person(token)
    if found is None or links.has_expired(found[0], now):
        text = render_to_string("events/dead_link.html", {"has_expired": bool(found)})
        return HttpResponse(text, status=410 if found else 404)
    call, person = found
    act_as(person.username)
    if request.method != "POST":
        return _page(call, person, now)
    form = LinkAnswerForm(request.POST)
    reason = request.POST.get("reason", "")
    if not form.is_valid():
        return _page(call, person, now, status=400, problem=form.problem(), reason=reason)
    try:
        answer_as_shown(call, **form.answer_given(), by=person, now=now)
    except InputError as error:
        call, person = links.call_and_person(token) or found
        has_changed = isinstance(error, ConflictError)
        return _page(call, person, now, status=409, problem=error, reason=reason, has_changed=has_changed)
    return redirect("call-link", token)


def _page(call: Call, person: User, now: datetime, status: int = 200, **more: object) -> HttpResponse:
    is_asked = call.takes_part and not call.event.cancelled_at
    context = {
        "call": call,
        "event": call.event,
        "zone": call.building.timezone,
        "person": person,
        "edition": call.edition,
        "is_asked": is_asked,
        "may_accept": is_asked and call.state == Call.State.CALLED,
        "may_decline": may_decline(call, now),
    }
    return HttpResponse(render_to_string("events/link.html", context | more), status=status)
