"""Putting messages in the outbox. Call these in the transaction that causes the news."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.core.validators import validate_email
from django.db import connections, models, router

from buildings.errors import InputError
from buildings.notifications.models import Channel, Message
from buildings.outbound.secrets import Secret
from buildings.portfolio.models import User

GIVE_UP_AFTER = timedelta(days=3)
MOST_TESTS_AN_HOUR = 20  # Anyone may give any address.


def new_message(
    kind: Message.Kind, priority: int, facts: dict[str, Any], now: datetime, **fields: Any
) -> Message:
    times = {"queued_at": now, "due_at": now, "expires_at": now + GIVE_UP_AFTER}
    return Message(kind=kind, priority=priority, facts=facts, **times | fields)


def send_email(
    to: str, subject: str, text: str, *, now: datetime, expires_at: datetime, user: User | None = None
) -> Message:
    """Queue a plain e-mail, whatever its reader has chosen. Raise ValidationError for a bad address.

    The text may hold a secret link, which begins with `NotificationSettings.current().site_address`. It is
    encrypted, and erased once it is sent or expires. An admin can read it only if there is no mail server.
    """
    validate_email(to)
    message = new_message(Message.Kind.PRIVATE, Message.Priority.URGENT, {"subject": subject}, now)
    message.user, message.to, message.private_text, message.expires_at = user, to, Secret.of(text), expires_at
    message.save()
    return message


def send_test(user: User, channel: Channel | None, now: datetime) -> Message:
    """It is tried once, so that its sender soon learns how it went."""
    recent = user.notifications.filter(kind=Message.Kind.TEST, queued_at__gt=now - timedelta(hours=1))
    if recent.count() >= MOST_TESTS_AN_HOUR:
        raise InputError(f"You have sent {MOST_TESTS_AN_HOUR} tests in an hour. Try again later.")
    message = new_message(Message.Kind.TEST, Message.Priority.URGENT, {}, now, user=user, channel=channel)
    message.save()
    return message


def insert_all(rows: Sequence[models.Model]) -> None:
    """One statement, where `bulk_create` would make one for every few dozen rows on SQLite."""
    if not rows:
        return
    model = type(rows[0])
    database = connections[router.db_for_write(model)]
    fields = [field for field in model._meta.concrete_fields if not isinstance(field, models.AutoField)]
    table, *columns = map(database.ops.quote_name, [model._meta.db_table, *(str(f.column) for f in fields)])
    values = [[f.get_db_prep_save(getattr(row, f.attname), database) for f in fields] for row in rows]
    with database.cursor() as cursor:
        places = ", ".join(["%s"] * len(columns))
        cursor.executemany(f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({places})", values)
