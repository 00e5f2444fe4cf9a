"""Changes to appliances that their forecasts, schedules and event plans must follow."""

from datetime import datetime

from django.db import transaction

from buildings.appliances.triggers import Cause, request_following
from buildings.portfolio.models import Appliance, Building, Programme, Resource


@transaction.atomic
def save_appliance(appliance: Appliance, *, now: datetime) -> None:
    """Save a new or changed appliance. A building's first flexible one brings an indicative resource."""
    building = appliance.building
    building.lock()
    is_first = appliance.is_flexible and not building.appliances.flexible().exists()
    appliance.save()
    if is_first:
        add_appliances_resource(building)
    request_following(building, Cause.APPLIANCES, now)


@transaction.atomic
def remove_appliance(appliance: Appliance, *, now: datetime) -> None:
    """Delete it with its readings and forecasts. Frozen schedules stay, and so do the pauses that have begun."""
    building = appliance.building
    building.lock()
    appliance.pauses.filter(start__gt=now).delete()
    appliance.delete()
    request_following(building, Cause.APPLIANCES, now)


def add_appliances_resource(building: Building) -> None:
    """It joins the programme that the building is in already, if any."""
    active = building.resources.filter(retired_at=None)
    if not active.filter(kind=Resource.Kind.APPLIANCES).exists():
        other, kind = active.first(), Resource.Kind.APPLIANCES
        programme = other.programme if other else Programme.default()
        building.resources.create(programme=programme, kind=kind, name=kind.label)
