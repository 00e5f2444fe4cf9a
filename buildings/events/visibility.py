"""An owner sees an event once one of their buildings has been called to it, and only that part of it."""

from django.db.models import QuerySet

from buildings.events.models import Call, CallQuerySet, Event, LogEntry
from buildings.portfolio.access import Visitor, buildings_on_record, may_operate, visible


def visible_calls(user: Visitor) -> CallQuerySet:
    if may_operate(user):
        return Call.objects.all()
    sent = Call.objects.exclude(called_at=None).exclude(state=Call.State.PROPOSED)
    return sent.filter(building__in=buildings_on_record(user))


def visible_events(user: Visitor) -> QuerySet[Event]:
    events = Event.objects.select_related("programme")
    return events if may_operate(user) else events.filter(pk__in=visible_calls(user).values("event"))


def visible_log(event: Event, user: Visitor) -> QuerySet[LogEntry]:
    return visible(event.log.select_related("building", "made_by"), user)
