"""Closures and outages, which drafts must follow."""

from datetime import datetime

from django.db import transaction

from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Outage, User
from buildings.schedules.triggers import request_outlook, request_plan

Declaration = Exclusion | Outage  # Of a whole building, or of one resource.


def building_of(declaration: Declaration) -> Building:
    return declaration.building if isinstance(declaration, Exclusion) else declaration.resource.building


@transaction.atomic
def declare(declaration: Declaration, *, by: User | None, now: datetime) -> None:
    declaration.declared_by = by
    declaration.save()
    request_plan(building_of(declaration), now)
    request_outlook(building_of(declaration), now)


@transaction.atomic
def withdraw(declaration: Declaration, *, now: datetime) -> None:
    declaration.delete()
    request_plan(building_of(declaration), now)
    request_outlook(building_of(declaration), now)
