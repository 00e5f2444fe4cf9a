"""Making the reports that are due, and sending them. Each is stored first, so a repeat carries the same id."""

import json
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid4

from django.db import transaction

from buildings.openadr import contact
from buildings.openadr.models import Connection, Report
from buildings.openadr.v2 import elements, offers, subscriptions, values
from buildings.openadr.v2.server import NotRegistered, Refused, Server
from buildings.openadr.v2.subscriptions import Subscription
from buildings.outbound.failures import CallFailed
from forecasting.series.grid import from_minute, to_minute

KEPT_FOR = timedelta(days=7)
_VALUES_A_REPORT = 2000  # About 0.7 MB.
_MOST_ATTEMPTS = 12  # The pause doubles from 15 seconds, so this is most of a working day.
_MOST_AT_ONCE = 10


def report(server: Server, now: datetime) -> None:
    connection = server.connection
    if any(each.due <= to_minute(now) for each in subscriptions.of(connection).values()):
        _make_due(connection, now)
    waiting = connection.reports.filter(state=Report.State.DUE, received=None, next_try_at__lte=now)
    for each in waiting.order_by("pk")[:_MOST_AT_ONCE]:
        if not _send(server, each, now):
            break  # Polls must not wait behind one time limit after another.


def _make_due(connection: Connection, now: datetime) -> None:
    kept, points, minute = subscriptions.of(connection), offers.points_of(connection), to_minute(now)
    reports = []
    for each in [each for each in kept.values() if each.due <= minute]:
        reports += _reports(connection, each, values.collect(each, points, now), now)
        if _is_finished(each, minute):
            del kept[each.id]
        else:
            each.due += ((minute - each.due) // each.every + 1) * each.every
    with transaction.atomic():
        Report.objects.bulk_create(reports)
        subscriptions.keep(connection, kept)
    connection.reports.filter(received=None, due_at__lt=now - KEPT_FOR).delete()


def _is_finished(subscription: Subscription, minute: int) -> bool:
    if subscription.is_last or not subscription.every:
        return True
    if (end := subscription.end) is None:
        return False
    is_all_sent = all(cursor + subscription.step > end for cursor in subscription.cursors.values())
    return is_all_sent or minute >= end + values.PATIENCE_MINUTES


def _reports(
    connection: Connection, subscription: Subscription, found: list[values.Value], now: datetime
) -> list[Report]:
    def new(**fields: Any) -> Report:
        return Report(connection=connection, key=uuid4().hex, kind=subscription.report, due_at=now, **fields)

    if not found and not subscription.every:
        return [new(state=Report.State.FAILED, error="No figure is known for the time that was asked for.")]
    found.sort(key=lambda value: value.start)
    parts = (found[first : first + _VALUES_A_REPORT] for first in range(0, len(found), _VALUES_A_REPORT))
    return [
        new(content=json.dumps({"request": subscription.id, "values": part}), next_try_at=now)
        for part in parts
    ]


def _send(server: Server, report: Report, now: datetime) -> bool:
    reply = None
    report.attempts += 1
    try:
        reply = server.send("EiReport", "oadrUpdateReport", reports=[_written(report)])
    except NotRegistered:
        raise
    except CallFailed as error:
        report.error, report.next_try_at = (
            str(error),
            now + timedelta(seconds=15 * 2 ** (report.attempts - 1)),
        )
        if isinstance(error, Refused) or report.attempts >= _MOST_ATTEMPTS:
            report.state = Report.State.FAILED
            contact.log(server.connection, f"A {report} was given up. {error}", now, is_error=True)
    else:
        report.state, report.sent_at, report.error = Report.State.SENT, now, ""
    report.save()
    for cancellation in elements.every(reply, "oadrCancelReport") if reply is not None else []:
        subscriptions.cancel(server, cancellation, now)
    return report.state != Report.State.DUE


def _written(report: Report) -> dict[str, Any]:
    content = json.loads(report.content)
    intervals = [
        {
            "dtstart": from_minute(value.start),
            "duration": timedelta(minutes=value.minutes),
            "report_payload": {"r_id": value.point, "value": value.amount},
        }
        for value in map(values.Value._make, content["values"])
    ]
    return {
        "report_id": report.key,
        "report_request_id": content["request"],
        "report_specifier_id": report.kind,
        "report_name": report.kind,
        "created_date_time": report.due_at,
        "dtstart": intervals[0]["dtstart"],
        "intervals": intervals,
    }
