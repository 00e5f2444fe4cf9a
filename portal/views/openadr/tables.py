"""The tables of a connection's page."""

from django.db.models import Count
from django.utils.html import format_html, format_html_join

from buildings.openadr.models import Connection, LogEntry, ReceivedEvent, RemoteProgramme, RemoteTarget
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, counted, when
from portal.ui.tables import Column, Table

_PAGE_SIZE = 10


def received_table(connection: Connection) -> Table:
    def outcome(row: ReceivedEvent) -> str:
        return cells.with_detail(cells.badge(row.get_outcome_display()), row.reason)

    def name(row: ReceivedEvent) -> str:
        return cells.with_detail(cells.link(row, "admin-received", row.pk), row.remote_programme)

    columns = [
        Column("", "id", lambda row: row.key),
        Column("Event", "name", show=name),
        Column("", "programme", lambda row: row.remote_programme.key),
        Column("Start", "start"),
        Column("End", "end", show=end_of),
        Column("Outcome", "outcome", show=outcome),
        Column("", "reason"),
        Column("Ours", "", show=our_events),
        Column("", "first_seen_at"),
    ]
    rows = connection.received.select_related("remote_programme").prefetch_related("events").defer("content")
    return Table("received", "Events received", columns, rows, "The server has sent none yet.", _PAGE_SIZE)


def end_of(received: ReceivedEvent) -> str:
    return "Open-ended" if received.start and not received.end else when(received.end)


def our_events(received: ReceivedEvent) -> str:
    links = ((cells.link(event, "event", event.pk),) for event in received.events.all())
    return format_html_join(", ", "{}", links) or UNKNOWN


def programme_table(connection: Connection) -> Table:
    def meaning(row: RemoteProgramme) -> str:
        if row.is_ignored or not (row.programme or row.tariff):
            return cells.badge("ignored" if row.is_ignored else "not mapped")
        return cells.with_detail(row.programme or "Prices only", row.tariff and f"Prices to {row.tariff}")

    columns = [
        Column("Theirs", "key", show=lambda row: cells.link(row, "admin-remote-programme", row.pk)),
        Column("", "name"),
        Column("Ours", "programme", show=meaning),
        Column("", "tariff"),
        Column("", "is_ignored"),
    ]
    rows = connection.programmes.select_related("programme", "tariff")
    empty = "They appear as the server names them. Add one beforehand, so that its first event is taken."
    return Table("programmes", "Programmes", columns, rows, empty, _PAGE_SIZE)


def target_table(connection: Connection) -> Table:
    def meaning(row: RemoteTarget) -> str:
        count = row.building_count  # type: ignore[attr-defined]
        if not (row.means_all or count or row.tariff):
            return cells.badge("not mapped")
        buildings = "All of the programme's" if row.means_all else counted(count, "building")
        return cells.with_detail(buildings, row.tariff and f"Prices to {row.tariff}")

    columns = [
        Column("Theirs", "key", show=lambda row: cells.link(row, "admin-remote-target", row.pk)),
        Column("Ours", "means_all", show=meaning),
        Column("", "building_count"),
        Column("", "tariff"),
    ]
    rows = connection.targets.select_related("tariff").annotate(building_count=Count("buildings"))
    empty = "None. An event that names no target is for the whole programme."
    return Table("targets", "Targets", columns, rows.order_by("key"), empty, _PAGE_SIZE)


def report_table(connection: Connection) -> Table:
    columns = [
        Column("Report", "kind", show=lambda row: cells.with_detail(row.kind, row.received)),
        Column("", "event", lambda row: row.received and row.received.key),
        Column("Due", "due_at"),
        Column("State", "state", show=lambda row: cells.with_detail(cells.badge(row.state), row.error)),
        Column("Sent", "sent_at"),
        Column("Attempts", "attempt_count", lambda row: row.attempts),
        Column("", "error"),
    ]
    rows = connection.reports.select_related("received").defer("content", "received__content")
    return Table("reports", "Reports", columns, rows, "None has come due.", _PAGE_SIZE)


def log_table(connection: Connection) -> Table:
    def entry(row: LogEntry) -> str:
        return format_html("{} {}", cells.badge("problem"), row.text) if row.is_error else row.text

    columns = [Column("When", "made_at"), Column("What", "text", show=entry), Column("", "is_error")]
    return Table("log", "Log", columns, connection.log.all(), page_size=_PAGE_SIZE)
