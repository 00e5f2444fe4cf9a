"""Changes to resources that their schedules must follow."""

from datetime import datetime

from django.db import transaction

from buildings.audit.changes import watching
from buildings.portfolio.models import Resource, User
from buildings.schedules.availability import is_advised
from buildings.schedules.models import AdvisedResource
from buildings.schedules.signals import resource_advised
from buildings.schedules.triggers import request_outlook, request_plan


def mark_advised(resource: Resource, wanted: bool) -> None:
    """Choose whether a flexible load is what the advisor says can be shed. `save_reviewed` stores the choice."""
    resource._state.fields_cache["advised"] = AdvisedResource() if wanted else None


@transaction.atomic
def save_reviewed(resource: Resource, *, by: User, now: datetime) -> None:
    """Save a resource that a person has looked at, which ends its being indicative."""
    resource.reviewed_by, resource.reviewed_at = by, now
    wants_advice = is_advised(resource)
    resource.save()
    if wants_advice:
        AdvisedResource.objects.get_or_create(resource=resource)
        resource_advised.send(Resource, building=resource.building, now=now)
    else:
        AdvisedResource.objects.filter(resource=resource).delete()
    request_plan(resource.building, now)
    request_outlook(resource.building, now)


@transaction.atomic
def remove(resource: Resource, *, now: datetime) -> None:
    """Delete a resource and its drafts. One that has frozen schedules is retired instead, and they stay."""
    building = resource.building
    building.lock()
    resource.schedules.filter(frozen_at=None).delete()
    if resource.schedules.exists():
        with watching(row := Resource.objects.filter(pk=resource.pk)):
            row.update(retired_at=now)
    else:
        resource.delete()
    request_plan(building, now)
    request_outlook(building, now)
