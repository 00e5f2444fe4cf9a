"""Tells the audit log who is behind each request."""

from collections.abc import Callable

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

from buildings.audit.log import Actor, acting, record
from buildings.audit.models import Entry
from buildings.audit.writes import Writes
from portal.client_address import address_of

UNTOLD = "Details were not recorded"
_READINGS = ("api:readings", "api:batches")
# Any request may write to these.
_HOUSEKEEPING = {"django_session", "accounts_trycount", "portfolio_requestcount", "portfolio_apitoken"}
# What routes ask for that changes nothing audited. Any other such route is logged by its name.
_REQUESTS = {
    "admin-connection-test": "A test of a connection",
    "admin-message-send": "Sending a message again",
    "admin-weather-test": "A test of the weather service",
    "baseline-compare-run": "A comparison of baselines",
    "building-advice-day": "A day's plan",
    "building-advice-what-if": "A what-if",
    "building-appliance-import": "A preview of a file",
    "building-baselines-trial": "A trial of baselines",
    "event-add": "Adding a building to an event",
    "import-read-again": "Reading a file again",
    "imports": "A preview of a file",
    "job-retry": "Retrying a job",
    "jobs-retry": "Retrying the failed jobs",
    "model-compare": "A comparison of models",
    "notification-channel-test": "A test message",
    "notification-mail-test": "A test e-mail",
    "upload-correct": "A corrected preview",
    "upload-discard": "Discarding an upload",
}

Handler = Callable[[HttpRequest], HttpResponse]


def audit_middleware(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        via = Entry.Via.API if request.path.startswith("/api/") else Entry.Via.PAGE
        actor = Actor(via, lambda: _who_and_where(request), address_of(request))
        writes = Writes(actor)
        with acting(actor):
            with connection.execute_wrapper(writes):
                response = get_response(request)
            if response.status_code < 400:
                _record_the_rest(request, actor, writes)
        return response

    return middleware


def _record_the_rest(request: HttpRequest, actor: Actor, writes: Writes) -> None:
    """No change goes without an entry, though one that is made here cannot say from what to what."""
    for kind in writes.unlogged_kinds():
        record(Entry.Action.CHANGED, kind, UNTOLD)
    route = request.resolver_match.view_name if request.resolver_match else ""
    is_told = actor.has_entries or actor.seen_tables or route in _READINGS
    if request.method not in ("GET", "HEAD") and writes.tables - _HOUSEKEEPING and not is_told:
        record(Entry.Action.REQUESTED, "work", _REQUESTS.get(route, route))


def _who_and_where(request: HttpRequest) -> tuple[str, str]:
    match = request.resolver_match
    secret = match.kwargs.get("token") if match else None
    if match and secret:  # A link speaks for its own person, whoever's session it is opened in.
        return "", "/" + match.route.partition("<")[0]
    path, token = escape_uri_path(request.path), getattr(request, "auth", None)
    return getattr(request.user, "username", ""), f"{path} with {token}" if token else path
