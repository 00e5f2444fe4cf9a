"""The time zone and the present of several buildings together."""

from datetime import datetime

from django.db.models import Count, Max, Min, QuerySet

from buildings.portfolio.models import Building


def main_timezone(buildings: QuerySet[Building]) -> str:
    """Return the zone that most of these buildings have; of several, the one that came first."""
    zones = buildings.values("timezone").annotate(count=Count("pk"), first=Min("pk"))
    zones = zones.order_by("-count", "first")
    return next((zone["timezone"] for zone in zones[:1]), "UTC")


def portfolio_clock(buildings: QuerySet[Building], now: datetime) -> datetime:
    """Return the present; where every building with readings is historic, the end of the latest one's."""
    if buildings.filter(historic_until=None, meters__isnull=False).exists():
        return now
    return buildings.aggregate(latest=Max("historic_until"))["latest"] or now
