"""The record of when persistence served and why, and the alert that goes with it."""

from datetime import datetime

from django.db.models import OuterRef, Q, QuerySet, Subquery

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.forecasts.models import FallbackPeriod
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from forecasting.load.fallback import Fallback


def periods_of_loads() -> QuerySet[FallbackPeriod]:
    """An appliance's fallback is its own affair, and not its building's. So is that of a sum of appliances."""
    summed = Q(meter__kind=Meter.Kind.TOTAL, meter__is_estimate=True)
    return FallbackPeriod.objects.filter(meter__appliance=None).exclude(summed)


def track_fallback(meter: Meter, fallback: Fallback | None, at: datetime) -> None:
    """Record how the meter's newest forecast was served."""
    current = meter.fallback_periods.filter(ended_at=None)
    if fallback and current.filter(reason=fallback.reason.value).update(detail=fallback.detail):
        return
    current.update(ended_at=at)
    if fallback:
        meter.fallback_periods.create(reason=fallback.reason.value, detail=fallback.detail, started_at=at)


def alert_on_fallback(building: Building, *, since: datetime, now: datetime) -> None:
    periods = periods_of_loads().filter(Q(ended_at=None) | Q(ended_at__gte=since), meter__building=building)
    episodes = [
        Episode(
            started_at=period.started_at,
            ended_at=period.ended_at,
            found_at=period.started_at,
            summary=f"{period.meter} is on fallback: {period.reason.replace('_', ' ')}.",
            likely_cause=period.detail,
            replayed=building.is_historic or period.ended_at is not None,
        )
        for period in periods.select_related("meter")
        if period.ended_at != period.started_at and not period.is_forced  # Staff know what they did.
    ]
    reconcile(building, Alert.Kind.FALLBACK, episodes, now=building.clock(now))


def fallback_detail() -> Subquery:
    """Return an annotation for buildings: why persistence is serving, or null."""
    periods = periods_of_loads().filter(ended_at=None, meter__building=OuterRef("pk"))
    return Subquery(periods.order_by("meter_id").values("detail")[:1])


def current_fallbacks(buildings: QuerySet[Building] | list[Building]) -> dict[int, FallbackPeriod]:
    """Return, by building id, the fallback in force; where both meters have one, the first meter's."""
    periods = periods_of_loads().filter(ended_at=None, meter__building__in=buildings).select_related("meter")
    return {period.meter.building_id: period for period in periods.order_by("-meter_id")}
