"""The connections, one of them, and one event that it received."""

import json

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.openadr.incoming import IncomingEvent
from buildings.openadr.models import Connection, ReceivedEvent
from portal.ui import cells
from portal.ui.formatting import when
from portal.ui.guards import admin_only
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.admin.common import section_page
from portal.views.openadr import state, tables

_MOST_SHOWN = 20_000  # Characters of what the server sent.


@admin_only
@require_safe
def connection_list(request: HttpRequest) -> HttpResponse:
    now = timezone.now()

    def status(row: Connection) -> str:
        return cells.with_detail(cells.badge(state.status_word(row, now)), row.is_enabled and row.last_error)

    columns = [
        Column("Connection", "name", show=lambda row: cells.link(row, "admin-connection", row.pk)),
        Column("Version", "version"),
        Column("", "url"),
        Column("State", "state", lambda row: state.status_word(row, now), status),
        Column("Last heard from", "last_contact_at"),
        Column("Events", "event_count"),
    ]
    rows = Connection.objects.annotate(event_count=Count("received")).order_by("name")
    empty = "No connections. Add one with the address and credentials that the utility gave you."
    table = Table("connections", "Connections", columns, rows, empty)
    note = "OpenADR servers that send events and prices. This client is not certified."
    return section_page(request, table, note, noun="connection")


@admin_only
@require_safe
def connection_page(request: HttpRequest, pk: int) -> HttpResponse:
    connection = get_object_or_404(Connection, pk=pk)
    context = {
        "connection": connection,
        "verdict": state.verdict_on(connection, timezone.now()),
        "facts": state.facts_of(connection),
        "received": tables.received_table(connection),
        "programmes": tables.programme_table(connection),
        "targets": tables.target_table(connection),
        "reports": tables.report_table(connection),
        "log": tables.log_table(connection),
    }
    return page(request, "openadr/connection.html", context | state.next_step(connection))


@admin_only
@require_safe
def received_page(request: HttpRequest, pk: int) -> HttpResponse:
    received = get_object_or_404(ReceivedEvent, pk=pk)
    incoming, remote = received.incoming, received.remote_programme
    shifts = [f"{seconds // 60:+} min" for seconds in received.offsets_seconds.values()]
    facts: dict[str, list[str]] = {
        "Outcome": [cells.badge(received.get_outcome_display()), received.reason],
        "Ours": [tables.our_events(received)],
        "Time": [f"{when(received.start)} to {tables.end_of(received)}" if received.start else ""],
        "Random shift": [", ".join(shifts[:10])],
        "Programme": [cells.link(remote, "admin-remote-programme", remote.pk)],
        "Targets": [", ".join(incoming.targets) or "The whole programme"],
        "Test": ["Yes" if incoming.is_test else ""],
        "Server's id": [received.key],
        "First seen": [when(received.first_seen_at)],
        "Last changed": [when(received.changed_at)],
    }
    original = incoming.original
    context = {
        "received": received,
        "facts": [(label, list(filter(None, lines))) for label, lines in facts.items() if any(lines)],
        "signals": _signal_table(incoming),
        "original": (original if isinstance(original, str) else json.dumps(original, indent=2))[:_MOST_SHOWN],
    }
    return page(request, "openadr/received.html", context)


def _signal_table(incoming: IncomingEvent) -> Table:
    columns = [
        Column("Start", "start", lambda row: row[0].start),
        Column(
            "End", "end", lambda row: row[0].end, lambda row: when(row[0].end) if row[0].end else "Open-ended"
        ),
        Column("Signal", "signal", lambda row: row[1].name),
        Column("Value", "value", lambda row: row[1].value, lambda row: _value(row[1].value, row[1].unit)),
        Column("", "unit", lambda row: row[1].unit),
    ]
    rows = [(interval, payload) for interval in incoming.intervals for payload in interval.payloads]
    return Table("signals", "Signals", columns, rows, "It has none that could be read.")


def _value(value: float | str, unit: str) -> str:
    return f"{value} {unit}" if isinstance(value, str) else f"{value:,.8g} {unit}"
