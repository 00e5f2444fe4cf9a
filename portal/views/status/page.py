from datetime import datetime, timedelta

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.jobs.kinds import Queue
from buildings.jobs.models import Job
from buildings.openadr.models import Connection
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, counted, duration
from portal.ui.guards import staff_only
from portal.ui.outages import DUTIES, outage_of
from portal.ui.query import asked_choice
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.openadr.state import status_word
from portal.views.status.jobs import job_table, state_counts
from portal.vitals import Vitals, vitals_at

_WORRYING_WAIT = timedelta(minutes=15)
_WORRYING_URGENT_WAIT = timedelta(minutes=5)


@staff_only
@require_safe
def status(request: HttpRequest) -> HttpResponse:
    now, state = timezone.now(), asked_choice(request, "state", Job.State.values) or Job.State.FAILED.value
    vitals = vitals_at(now)
    context = {
        "now": now,
        "vitals": vitals,
        "verdict": _verdict(vitals),
        "processes": _process_table(vitals, now),
        "queues": _queue_table(vitals),
        "connections": _connection_table(vitals, now),
        "state": state,
        "state_counts": state_counts(),
        "jobs": job_table(state),
    }
    return page(request, "status.html", context)


def _verdict(vitals: Vitals) -> Verdict:
    troubles = " ".join(_troubles(vitals))
    if down := [each.role for each in vitals.processes if each.state == "down"]:
        outage = outage_of(down)
        cure = "Check that the processes run and can reach the broker. What was missed is then caught up."
        return Verdict("bad", outage.headline, f"{outage.detail} {cure} {troubles}")
    if troubles:
        return Verdict("warn", "Something needs a look", troubles)
    if any(each.state == "starting" for each in vitals.processes):
        return Verdict("unknown", "Starting", "Not every process has reported yet.")
    return Verdict("good", "Everything is running", "No work is held up, and nothing failed in the last day.")


def _troubles(vitals: Vitals) -> list[str]:
    fresh, messages = vitals.freshness, vitals.messages
    unheard = (Connection.Status.FAILING, Connection.Status.SILENT)
    counts = {
        "Not frozen after the gate: {}.": (
            fresh.overdue_schedule_count + fresh.overdue_nomination_count,
            "draft",
        ),
        "{} failed in the last day.": (sum(each.failed_count for each in vitals.queues), "job"),
        "{} could not be delivered in the last day.": (messages.failed_count, "message"),
        "No answer on {}.": (sum(each in unheard for each in vitals.connections.values()), "connection"),
    }
    troubles = [text.format(counted(*what)) for text, what in counts.items() if what[0]]
    for each in (*vitals.queues, messages):
        if each.longest_wait > (_WORRYING_URGENT_WAIT if each.name == Queue.URGENT else _WORRYING_WAIT):
            troubles.append(f"The {each.name} queue is {duration(each.longest_wait)} behind.")
    if fresh.building_count and fresh.silent_count == fresh.building_count:
        troubles.append("No building is sending readings.")
    return troubles


def _process_table(vitals: Vitals, now: datetime) -> Table:
    columns = [
        Column(
            "Process",
            "role",
            show=lambda row: cells.with_detail(DUTIES[row.role].process.capitalize(), ", ".join(row.running)),
        ),
        Column("State", "state", show=lambda row: cells.badge("up" if row.running else row.state)),
        Column("", "process_count", lambda row: len(row.running)),
        Column("Last heard", "seen_at", show=lambda row: _ago(row.seen_at, now)),
    ]
    return Table("processes", "Processes", columns, vitals.processes, folds=False)


def _queue_table(vitals: Vitals) -> Table:
    columns = [
        Column("Queue", "queue", lambda row: row.name, lambda row: row.name.capitalize()),
        Column("Waiting", "waiting_count"),
        Column(
            "Longest wait",
            "longest_wait_seconds",
            lambda row: round(row.longest_wait.total_seconds()),
            lambda row: _span(row.longest_wait) if row.waiting_count else UNKNOWN,
        ),
        Column("Failed", "failed_count"),
    ]
    return Table("queues", "Queues", columns, [*vitals.queues, vitals.messages], folds=False)


def _connection_table(vitals: Vitals, now: datetime) -> Table:
    columns = [
        Column("Connection", "name"),
        Column(
            "State",
            "state",
            lambda row: status_word(row, now),
            lambda row: cells.badge(status_word(row, now)),
        ),
        Column("Last heard", "last_contact_at", show=lambda row: _ago(row.last_contact_at, now)),
    ]
    return Table("connections", "OpenADR connections", columns, list(vitals.connections))


def _ago(moment: datetime | None, now: datetime) -> str:
    return f"{_span(now - moment)} ago" if moment else "Never"


def _span(span: timedelta) -> str:
    return duration(span) if span >= timedelta(minutes=1) else f"{max(span.total_seconds(), 0):.0f} s"
