"""Sending each report once, and correcting it as readings come or our answer changes.

A POST has no idempotency key. So a report is marked before it is sent, and one that is still marked is looked
for on the server, by its name, before it is sent again.
"""

import hashlib
import json
import logging
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from urllib.parse import quote

from django.db import OperationalError
from django.db.models import Q

from buildings.openadr import contact
from buildings.openadr.models import ReceivedEvent, Report
from buildings.openadr.v3 import reports
from buildings.openadr.v3.api import Api, Json, Refused
from buildings.openadr.v3.reports import OPTING, Content
from buildings.openadr.v3.slots import Due, Slots, due_by
from buildings.openadr.v3.timing import Unreadable, objects_in
from buildings.outbound.failures import CallFailed, fit_to_show

logger = logging.getLogger(__name__)

WAIT_FOR_FIGURES = timedelta(minutes=15)
TRY_AGAIN_AFTER = timedelta(minutes=2)  # Far longer than a call may take.
CORRECT_EVERY = timedelta(minutes=15)
GIVE_UP_AFTER = timedelta(days=3)
_MOST_DESCRIPTORS = 20
State = Report.State


def send_due(api: Api, clock: Callable[[], datetime], has_time: Callable[[], bool]) -> None:
    connection, since = api.connection, clock() - GIVE_UP_AFTER
    unsent = connection.reports.filter(state__in=[State.DUE, State.SENDING], due_at__lt=since)
    if count := unsent.update(state=State.FAILED):
        contact.log(connection, f"Gave up on {count} of its reports.", clock(), is_error=True)
    recent = connection.received.filter(Q(is_closed=False) | Q(end__gt=since) | Q(changed_at__gt=since))
    for received in recent.exclude(outcome=ReceivedEvent.Outcome.WAITING).select_related("remote_programme"):
        try:
            for report, asked, due in _due(received, clock()):
                if not has_time():
                    return
                _attend_to(api, report, asked, due, clock())
        except Unreadable:
            continue
        except OperationalError:
            raise
        except Exception:
            logger.exception("Could not report on the received event %s", received.pk)


def _due(received: ReceivedEvent, now: datetime) -> Iterator[tuple[Report, Json, Due]]:
    incoming, remote = received.incoming, received.remote_programme
    asked = objects_in(incoming.original or {}, "reportDescriptors")[:_MOST_DESCRIPTORS]
    was_over = received.end is not None and received.end <= received.first_seen_at
    if not (asked or remote.reports_opting) or (
        was_over and any(each.payloads for each in incoming.intervals)
    ):
        return
    slots, wanted = Slots(received), list[tuple[Json, Due]]()
    # Opting is of use only beforehand, so it does not wait for the time that was asked for.
    if remote.reports_opting or any(each.get("payloadType") == OPTING for each in asked):
        covered = slots.between(0, 24 if slots.is_endless else slots.count)
        if covered and not received.is_closed:
            wanted.append(({"payloadType": OPTING}, Due(0, now, covered)))
    for each in asked:
        if each.get("payloadType") != OPTING and not remote.is_ignored:
            wanted += [(each, due) for due in due_by(each, slots, now)]
    known = {
        each.key: each
        for each in received.reports.filter(due_at__gte=now - 2 * GIVE_UP_AFTER).defer("content")
    }
    for each, due in wanted:
        facts = json.dumps([incoming.id, each, due.number], sort_keys=True)
        key, due_at = hashlib.sha256(facts.encode()).hexdigest()[:24], max(due.at, received.first_seen_at)
        if due_at >= now - GIVE_UP_AFTER:
            new = {
                "received": received,
                "kind": fit_to_show(str(each.get("payloadType")))[:100],
                "due_at": due_at,
            }
            report = known.get(key) or received.connection.reports.get_or_create(key=key, defaults=new)[0]
            report.received = received
            if _wants_attention(report, received, now):
                yield report, each, due


def _wants_attention(report: Report, received: ReceivedEvent, now: datetime) -> bool:
    if report.state == State.FAILED or (report.next_try_at and now < report.next_try_at):
        return False
    if report.sent_at is None or report.kind == OPTING:
        return True
    may_differ = not report.is_complete or report.sent_at < received.changed_at
    return may_differ and now < report.due_at + GIVE_UP_AFTER


def _attend_to(api: Api, report: Report, asked: Json, due: Due, now: datetime) -> None:
    assert report.received is not None
    row = Report.objects.filter(pk=report.pk)
    if asked.get("payloadType") not in reports.KINDS:
        _note_failure(report, "Flexdesk cannot report this.", now, state=State.FAILED)
        return
    content = reports.content_of(report.received, asked, due.slots, now)
    if content is None:
        row.update(error="No building is mapped to it.", next_try_at=now + TRY_AGAIN_AFTER)
        return
    if report.state == State.DUE and not content.is_complete and now < report.due_at + WAIT_FOR_FIGURES:
        row.update(next_try_at=now + TRY_AGAIN_AFTER)
        return
    body = _body(api, report, report.received, content)
    text, pause = json.dumps(body), timedelta() if report.kind == OPTING else CORRECT_EVERY
    if report.state == State.SENT and text == report.content:
        if pause:
            row.update(next_try_at=now + pause)
        return
    marked = {
        "state": State.SENDING if report.state == State.DUE else report.state,
        "attempts": report.attempts + 1,
        "next_try_at": now + TRY_AGAIN_AFTER,
    }
    if row.filter(attempts=report.attempts).update(**marked) and (key := _try(api, report, body, now)):
        sent = {"state": State.SENT, "sent_at": now, "remote_id": key, "content": text, "error": ""}
        row.update(**sent, is_complete=content.is_complete, next_try_at=now + pause)
        verb = "Corrected" if report.state == State.SENT else "Sent"
        contact.log(api.connection, f"{verb} the {report} for “{report.received}”.", now)


def _try(api: Api, report: Report, body: Json, now: datetime) -> str:
    """Return the server's id for it, or nothing if it is not known to have arrived."""
    state = None
    try:
        key = report.remote_id or (_find(api, body) if report.state == State.SENDING else "")
        try:
            path = f"/reports/{quote(key, safe='')}" if key else "/reports"
            reply = api.call("PUT" if key else "POST", path, json=body)
        except Refused as refusal:
            if refusal.status in (400, 404, 410, 422):
                state = State.FAILED
            elif refusal.status in (401, 403, 429) and not key:  # It surely was not stored.
                state = State.DUE
            raise
        if not (key := key or (reply.get("id", "") if isinstance(reply, dict) else "")):
            raise CallFailed("The server's reply does not say that it has kept the report.")
    except CallFailed as error:
        _note_failure(report, str(error), now, state=state)
        return ""
    return contact.storable(str(key))


def _find(api: Api, body: Json) -> str:
    listing = api.listing("/reports", eventID=body["eventID"], clientName=body["clientName"])
    for key, each in listing.by_id.items():
        if each.get("reportName") == body["reportName"]:
            return key
    if not listing.is_whole:
        raise CallFailed("The server's list of reports does not end, so this one may be there already.")
    return ""


def _note_failure(report: Report, error: str, now: datetime, *, state: str | None) -> None:
    if error != report.error:
        text = f"The {report} for “{report.received}” failed. {error}"
        contact.log(report.connection, text, now, is_error=True)
    Report.objects.filter(pk=report.pk).update(error=error, **{"state": state} if state else {})


def _body(api: Api, report: Report, received: ReceivedEvent, content: Content) -> Json:
    return ({} if api.is_3_1 else {"programID": received.incoming.programme}) | {
        "eventID": received.incoming.id,
        "clientName": api.connection.ven_name,
        "reportName": f"{report.kind}-{report.key}",
        "payloadDescriptors": [{"objectType": "REPORT_PAYLOAD_DESCRIPTOR"} | content.descriptor],
        "resources": content.resources,
    }
