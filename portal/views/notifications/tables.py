"""Messages and their tries, as tables."""

from collections.abc import Iterable

from django.db.models import QuerySet

from buildings.notifications.letters import letter_of
from buildings.notifications.models import Attempt, Message
from portal.ui import cells
from portal.ui.tables import Column, Table


def place_of(message: Message) -> str:
    return (
        f"{message.channel} ({message.channel.service})" if message.channel else message.address or "E-mail"
    )


def message_table(messages: QuerySet[Message], title: str, empty: str, *, for_admin: bool) -> Table:
    def subject(message: Message) -> str:
        return letter_of(message).subject

    def linked(message: Message) -> str:
        return cells.link(subject(message), "admin-message", message.pk)

    def state(message: Message) -> str:
        is_sent = message.state == Message.State.SENT
        return cells.with_detail(cells.badge(message.state), "" if is_sent else message.outcome)

    def reader(message: Message) -> str:
        return (
            cells.with_detail(message.user, place_of(message))
            if for_admin and message.user
            else place_of(message)
        )

    columns = [
        Column("", "id", lambda message: str(message.key)),
        Column("Message", "subject", subject, linked if for_admin else None),
        Column("", "person", lambda message: message.user and message.user.username),
        Column("To", "to", place_of, reader),
        Column("Queued", "queued_at"),
        Column("State", "state", show=state),
        Column("", "outcome"),
        Column("Tries", "try_count"),
    ]
    rows = messages.select_related("user", "channel")
    return Table("outbox", title, columns, rows, empty, page_size=50 if for_admin else 10)


def attempt_table(attempts: Iterable[Attempt]) -> Table:
    columns = [
        Column("Try", "number"),
        Column("Began", "started_at"),
        Column("", "ended_at"),
        Column("To", "to"),
        Column("Outcome", "outcome", lambda attempt: attempt.outcome or "Under way, or cut short."),
    ]
    return Table("tries", "Delivery log", columns, attempts, "No try has been made.")
