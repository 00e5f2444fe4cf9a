"""Lease, send, then mark. A try that is cut short is made again when its lease runs out."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Min, Q, QuerySet

from buildings.notifications.models import Channel, Message
from buildings.outbound.secrets import Secret

_SHORTEST_WAIT, _LONGEST_WAIT = timedelta(seconds=5), timedelta(hours=1)


@dataclass(frozen=True)
class Outcome:
    text: str
    is_sent: bool = False
    is_final: bool = False
    retry_after: timedelta = timedelta()


def lease_length() -> timedelta:
    return timedelta(seconds=settings.JOB_LEASE_SECONDS)


def waiting() -> QuerySet[Message]:
    return Message.objects.filter(state=Message.State.WAITING)


def due(now: datetime) -> QuerySet[Message]:
    """The most pressing first. A cancellation never overtakes its call."""
    # Not an anti-join, which PostgreSQL may plan as a nested loop just after a thousand rows have come.
    heads = waiting().order_by().values("thread").annotate(head=Min("pk")).values("head")
    ready = waiting().filter(Q(thread="") | Q(pk__in=heads), due_at__lte=now, expires_at__gt=now)
    return ready.exclude(channel__paused_until__gt=now).order_by("priority", "try_count", "pk")


@transaction.atomic
def take(message: Message, now: datetime) -> bool:
    """Return whether this process has the next try."""
    unchanged = waiting().filter(pk=message.pk, try_count=message.try_count, due_at__lte=now)
    if not unchanged.update(try_count=F("try_count") + 1, due_at=now + lease_length()):
        return False
    message.try_count += 1
    to = message.channel.service if message.channel else message.address
    message.attempts.create(number=message.try_count, to=to, started_at=now)
    return True


@transaction.atomic
def renew(messages: Iterable[Message], now: datetime) -> None:
    for message in messages:
        waiting().filter(pk=message.pk, try_count=message.try_count).update(due_at=now + lease_length())


@transaction.atomic
def mark(message: Message, outcome: Outcome, now: datetime) -> None:
    message.attempts.filter(number=message.try_count).update(ended_at=now, outcome=outcome.text)
    if outcome.is_sent:  # Even if the lease was lost meanwhile.
        sent = Message.objects.filter(pk=message.pk)
        sent.update(state=Message.State.SENT, outcome=outcome.text, private_text=Secret())
        return
    if outcome.retry_after:
        Channel.objects.filter(pk=message.channel_id or 0).update(paused_until=now + outcome.retry_after)
    since = message.failing_since or now
    is_over = outcome.is_final or message.kind == Message.Kind.TEST
    waiting().filter(pk=message.pk, try_count=message.try_count).update(
        state=Message.State.FAILED if is_over else Message.State.WAITING,
        outcome=outcome.text,
        failing_since=since,
        due_at=now + max(back_off(now - since), outcome.retry_after),
    )


def back_off(failing_for: timedelta) -> timedelta:
    """The waits grow by a quarter each time, so a message is late by little more than its receiver was away."""
    return min(max(failing_for / 4, _SHORTEST_WAIT), _LONGEST_WAIT)
