"""The order in which alerts are put before people."""

from datetime import datetime

from django.db.models import Case, F, Q, QuerySet, When

from buildings.alerts.models import Alert


def most_urgent_first(alerts: QuerySet[Alert], now: datetime) -> QuerySet[Alert]:
    """Those that nobody has taken come first, and of them the largest shortfall. Resolved ones go by date."""
    stage = Case(
        When(resolved_at__isnull=False, then=2),
        When(Q(acknowledged_at__isnull=False) | Q(snoozed_until__gt=now), then=1),
        default=0,
    )
    shortfall_kw = Case(When(resolved_at=None, deviation_kw__lt=0, then=F("deviation_kw")), default=0.0)
    return alerts.select_related("building").order_by(stage, shortfall_kw, "-started_at", "-pk")


def alert_labels(alert: Alert) -> list[str]:
    applies = {"replayed": alert.replayed, "simulated": alert.building and alert.building.simulated}
    return [label for label in applies if applies[label]]
