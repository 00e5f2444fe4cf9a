"""Staff make a statement final, and with it the settlements that it pays."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet

from buildings.errors import InputError
from buildings.portfolio.models import Programme, User
from buildings.programmes.in_force import calendar_of
from buildings.settlements.models import Change, Delivery, Statement
from buildings.settlements.rows import day_text
from buildings.settlements.signals import statement_finalised
from buildings.settlements.timing import unsettled_events
from forecasting.series.grid import local_midnight


@transaction.atomic
def finalise(statement: Statement, *, by: User, now: datetime, accept_missing: bool = False) -> None:
    """Raise InputError unless it is ready. With `accept_missing`, what is missing counts as nothing delivered."""
    Programme.lock(statement.programme_id)
    statement.refresh_from_db()
    if statement.finalised_at:
        return
    if reason := obstacle_to(statement, now):
        raise InputError(reason)
    if not accept_missing and incomplete_deliveries(statement).exists():
        raise InputError(
            "Readings or a baseline are missing. Import the readings, or agree to count them as nothing delivered."
        )
    statement.finalised_at, statement.finalised_by = now, by
    statement.save(update_fields=["finalised_at", "finalised_by"])
    if not statement.replayed:
        statement.settlements.filter(finalised_at=None).update(finalised_at=now, finalised_by=by)
    statement_finalised.send(Statement, statement=statement, now=now)


def obstacle_to(statement: Statement, now: datetime) -> str:
    """Return why it cannot be made final yet, if there is a reason."""
    programme, month = statement.programme, statement.month
    if not statement.is_current:
        return "A newer version has replaced this one. Check that, and make it final instead."
    zone = calendar_of(programme).timezone
    start, end = local_midnight(month, zone), local_midnight(statement.next_month, zone)
    if now < end:
        return f"{month:%B %Y} is not over. It can be made final from {day_text(statement.next_month)}."
    if event := unsettled_events().filter(programme=programme, start__lt=end, end__gt=start).last():
        return f"The event of {day_text(event.day)} is not settled yet. That follows its recovery."
    days = month, statement.next_month - timedelta(days=1)
    uncounted = programme.nominations.filter(frozen_at__isnull=False, first_day__range=days, lines=None)
    if uncounted.exists() or is_being_checked(statement):
        return "Something has changed, and the month is being worked out again. Try again in a few minutes."
    return ""


def is_being_checked(statement: Statement) -> bool:
    of_month = Q(month=statement.month) | Q(event__in=statement.settlements.values("event"))
    return Change.objects.filter(of_month, programme=statement.programme_id).exists()


def incomplete_deliveries(statement: Statement) -> QuerySet[Delivery]:
    return Delivery.objects.filter(settlement__statements=statement).exclude(missing="")
