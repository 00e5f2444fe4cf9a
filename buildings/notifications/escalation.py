"""Telling someone else, once, of a critical alert or a dispatch that nobody has taken up."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.notifications import facts
from buildings.notifications.models import Channel, Message, NotificationSettings, ToldCall, WatchedAlert
from buildings.notifications.outbox import insert_all, new_message
from buildings.portfolio.access import operators
from buildings.portfolio.models import Role, User


def escalate(now: datetime) -> None:
    settings = NotificationSettings.current()
    if minutes := settings.escalate_alert_minutes:
        ignored = WatchedAlert.objects.filter(
            told_at__lte=now - timedelta(minutes=minutes), alert__in=Alert.objects.needing_attention(now)
        )
        if ignored.exists():
            _escalate_alerts(ignored, settings, now)
    if minutes := settings.escalate_dispatch_minutes:
        unanswered = ToldCall.objects.filter(
            is_escalated=False,
            asked_at__lte=now - timedelta(minutes=minutes),
            end__gt=now,
            call__state=Call.State.CALLED,
        )
        if unanswered.exists():
            _escalate_calls(unanswered, settings, now)


def people_to_wake(settings: NotificationSettings) -> list[User]:
    """If those who were chosen have all left, or may no longer see the portfolio, it falls to the admins."""
    chosen = operators().filter(pk__in=settings.escalate_to.values("pk"))
    return list(chosen or operators().filter(role=Role.ADMIN))


@transaction.atomic
def _escalate_alerts(ignored: QuerySet[WatchedAlert], settings: NotificationSettings, now: datetime) -> None:
    watched = list(ignored.select_for_update(of=["self"]).select_related("alert__building").order_by("pk"))
    if watched:  # Or another relay was first.
        WatchedAlert.objects.filter(pk__in=[each.pk for each in watched]).delete()
        about = {"alerts": [facts.of_alert(each.alert) for each in watched]}
        _wake(Message.Kind.UNACKNOWLEDGED, Message.Priority.URGENT, about, settings, now)


@transaction.atomic
def _escalate_calls(unanswered: QuerySet[ToldCall], settings: NotificationSettings, now: datetime) -> None:
    locked = unanswered.select_for_update(of=["self"]).order_by("pk")
    told = list(locked.select_related("call__building", "call__event__programme"))
    ToldCall.objects.filter(pk__in=[each.pk for each in told]).update(is_escalated=True)
    by_event: dict[Event, list[facts.Facts]] = defaultdict(list)
    for each in told:
        by_event[each.call.event].append(facts.of_call(each.call))
    for event, calls in by_event.items():
        about = {"event": facts.of_event(event), "calls": calls}
        _wake(Message.Kind.UNANSWERED, Message.Priority.DISPATCH, about, settings, now)


def _wake(
    kind: Message.Kind, priority: int, about: facts.Facts, settings: NotificationSettings, now: datetime
) -> None:
    """In every place that they have, whatever they have chosen."""
    people = people_to_wake(settings)
    places: list[tuple[int, int | None]] = [(person.pk, None) for person in people]
    places += Channel.objects.filter(user__in=people).values_list("user", "pk")
    insert_all(
        [new_message(kind, priority, about, now, user_id=who, channel_id=where) for who, where in places]
    )
