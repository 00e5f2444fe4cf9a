"""Changes to resources that their schedules must follow."""

from datetime import datetime

from django.db import transaction

from buildings.portfolio.models import Resource, User
from buildings.schedules.triggers import request_outlook, request_plan


@transaction.atomic
def save_reviewed(resource: Resource, *, by: User, now: datetime) -> None:
    """Save a resource that a person has looked at, which ends its being indicative."""
    resource.reviewed_by, resource.reviewed_at = by, now
    resource.save()
    request_plan(resource.building, now)
    request_outlook(resource.building, now)


@transaction.atomic
def remove(resource: Resource, *, now: datetime) -> None:
    """Delete a resource and its drafts. One that has frozen schedules is retired instead, and they stay."""
    building = resource.building
    building.lock()
    resource.schedules.filter(frozen_at=None).delete()
    if resource.schedules.exists():
        Resource.objects.filter(pk=resource.pk).update(retired_at=now)
    else:
        resource.delete()
    request_plan(building, now)
    request_outlook(building, now)
