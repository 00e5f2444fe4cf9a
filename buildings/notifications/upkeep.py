"""What happens to messages that are not on their way."""

from datetime import datetime

from django.db.models import F, QuerySet, Value
from django.db.models.functions import Concat

from buildings.notifications.models import Message, ToldCall, WatchedAlert
from buildings.notifications.outbox import GIVE_UP_AFTER
from buildings.outbound.secrets import Secret


def keep(emails: QuerySet[Message], reason: str) -> None:
    if emails.exists():  # On SQLite, even an update of nothing waits for other writers.
        emails.update(state=Message.State.KEPT, outcome=reason)


def expire(now: datetime) -> None:
    expired = Message.objects.filter(expires_at__lte=now)
    if (late := expired.filter(state=Message.State.WAITING)).exists():
        late.update(state=Message.State.FAILED, outcome=Concat(Value("Given up. "), F("outcome")))
    stopped = expired.filter(state__in=[Message.State.KEPT, Message.State.FAILED, Message.State.WITHDRAWN])
    if (private := stopped.filter(kind=Message.Kind.PRIVATE).exclude(private_text=Secret())).exists():
        private.update(private_text=Secret())


def forget_old(now: datetime) -> None:
    ToldCall.objects.filter(end__lt=now - GIVE_UP_AFTER).delete()
    WatchedAlert.objects.filter(alert__resolved_at__lt=now - GIVE_UP_AFTER).delete()


def unsent(now: datetime) -> QuerySet[Message]:
    """Those that an admin may queue again."""
    stopped = Message.objects.filter(state__in=[Message.State.FAILED, Message.State.KEPT])
    return stopped.exclude(kind=Message.Kind.PRIVATE, expires_at__lte=now)


def send_again(message: Message, now: datetime) -> bool:
    """Return whether it was queued. It keeps its id."""
    expires_at = message.expires_at if message.kind == Message.Kind.PRIVATE else now + GIVE_UP_AFTER
    afresh = {"state": Message.State.WAITING, "due_at": now, "failing_since": None, "outcome": ""}
    return bool(unsent(now).filter(pk=message.pk).update(expires_at=expires_at, **afresh))


def hurry(messages: QuerySet[Message], now: datetime) -> None:
    """End the back-off of those whose last try failed, since what was wrong may have been mended."""
    failed = messages.filter(attempts__number=F("try_count"), attempts__ended_at__isnull=False)
    failed.filter(state=Message.State.WAITING).update(due_at=now, failing_since=None)
