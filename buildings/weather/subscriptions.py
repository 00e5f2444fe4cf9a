"""Which buildings get weather, and from where."""

from datetime import datetime

from django.db import transaction
from django.db.models import F

from buildings.metering.models import Meter
from buildings.metering.readings import drop_estimates, estimate_of
from buildings.portfolio.models import Building
from buildings.weather.models import Feed, Issue, Pause, Subscription, WeatherSettings


@transaction.atomic
def save_settings(settings: WeatherSettings, now: datetime) -> None:
    """Save them and try everything again at once. Turned off, no load forecast uses the service's any more."""
    settings.save()
    Pause.objects.all().delete()
    Subscription.objects.update(due_at=now, ask_alone=False)
    if not settings.enabled:
        Issue.objects.all().delete()


def enrol(now: datetime) -> None:
    """Subscribe each building that has coordinates and readings of its load."""
    new = Building.objects.filter(meters__kind=Meter.Kind.TOTAL, weather_subscriptions=None)
    subscriptions = [
        Subscription(building_id=pk, feed=feed, latitude=latitude, longitude=longitude, due_at=now)
        for pk, latitude, longitude in new.values_list("pk", "latitude", "longitude")
        if latitude is not None and longitude is not None
        for feed in Feed.values
    ]
    Subscription.objects.bulk_create(subscriptions, ignore_conflicts=True)


@transaction.atomic
def forget_moved() -> None:
    """Drop the weather of a place that turns out not to be the building's."""
    in_place = Subscription.objects.filter(
        latitude=F("building__latitude"), longitude=F("building__longitude")
    )
    moved = Subscription.objects.exclude(pk__in=in_place.values("pk"))
    for building in Building.objects.filter(pk__in=moved.values("building")):
        building.lock()
        building.weather_subscriptions.all().delete()
        building.weather_issues.all().delete()
        building.past_forecasts.all().delete()
        if meter := estimate_of(building, Meter.Kind.TEMPERATURE):
            drop_estimates(meter)
