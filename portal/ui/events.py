"""Events in lists, wherever they appear."""

from datetime import datetime

from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery, Sum

from buildings.events.models import Call, Event
from buildings.events.visibility import visible_calls, visible_events
from buildings.portfolio.access import Visitor, may_operate
from buildings.portfolio.models import Building
from forecasting.series.grid import Grid, Period
from portal.ui import cells
from portal.ui.formatting import duration, local, when
from portal.ui.tables import Column, Table, time_column


def event_labels(event: Event, *, is_simulated: bool = False) -> list[str]:
    applies = {
        event.kind: event.kind != Event.Kind.REGULAR,
        "recorded": event.is_recorded,
        "simulated": is_simulated,
    }
    return [label for label in applies if applies[label]]


def event_table(events: QuerySet[Event], user: Visitor, now: datetime, empty: str) -> Table:
    """An owner's figures are those of their own buildings."""
    calls = visible_calls(user).filter(event=OuterRef("pk")).order_by()
    taking_part = calls.filter(state__in=[Call.State.CALLED, Call.State.ACCEPTED]).values("event")
    rows = events.annotate(
        called_count=Subquery(taking_part.annotate(total=Count("pk")).values("total")),
        accepted_count=Subquery(
            taking_part.annotate(total=Count("pk", filter=Q(state=Call.State.ACCEPTED))).values("total")
        ),
        asked_kw=Subquery(taking_part.annotate(total=Sum("target_kw")).values("total")),
        is_simulated=Exists(calls.filter(building__simulated=True)),
    )
    columns = [
        Column("", "event", lambda row: row.pk),
        Column(
            "Start",
            "start",
            lambda row: local(row.start, row.timezone),
            lambda row: cells.with_detail(
                cells.link(when(local(row.start, row.timezone)), "event", row.pk),
                f"{row}, for {duration(row.end - row.start)}",
            ),
        ),
        time_column("", "end", lambda row: row.timezone),
        Column("Programme", "programme"),
        Column("", "kind"),
        Column(
            "Status",
            "status",
            lambda row: row.status_at(now).value,
            lambda row: cells.badges([row.status_at(now), *event_labels(row, is_simulated=row.is_simulated)]),
        ),
        Column("Target, kW", "target_kw") if may_operate(user) else Column("Asked of you, kW", "asked_kw"),
        Column("Called", "called_count", lambda row: row.called_count or 0),
        Column("Accepted", "accepted_count", lambda row: row.accepted_count or 0),
    ]
    return Table("events", "Events", columns, rows, empty, page_size=25)


def current_calls(user: Visitor, now: datetime) -> QuerySet[Call]:
    """Return the calls that are under way or still to come, the soonest first."""
    calls = visible_calls(user).taking_part().filter(event__end__gt=now)
    return calls.select_related("event", "building").order_by("event__start", "building__name")


def next_event(user: Visitor, now: datetime) -> Event | None:
    return visible_events(user).filter(cancelled_at=None, recovery_end__gt=now).order_by("start").first()


def event_periods_on(grid: Grid, user: Visitor, building: Building | None = None) -> list[Period]:
    events = visible_events(user).filter(cancelled_at=None, start__lt=grid.end, end__gt=grid.start)
    if building:
        events = events.filter(pk__in=building.calls.taking_part().values("event"))
    return list(events.values_list("start", "end"))
