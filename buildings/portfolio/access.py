"""The one place that decides who sees and does what."""

from collections.abc import Collection
from typing import TypeVar

from django.contrib.auth.models import AnonymousUser
from django.db.models import Model, QuerySet

from buildings.portfolio.models import Building, Programme, Resource, Role, User

Visitor = User | AnonymousUser
Row = TypeVar("Row", bound=Model)

_OPERATING_ROLES = (Role.ADMIN, Role.STAFF)


def may_administer(user: Visitor) -> bool:
    """Manage sites, programmes and people."""
    return isinstance(user, User) and user.is_active and user.role == Role.ADMIN


def may_operate(user: Visitor) -> bool:
    """See the whole portfolio and act on its schedules and alerts."""
    return isinstance(user, User) and user.is_active and user.role in _OPERATING_ROLES


def may_set_comfort(user: Visitor) -> bool:
    """Set the comfort limits and settings of the buildings that they see. Staff ask for kW, and do not set these."""
    return isinstance(user, User) and user.is_active and user.role in (Role.ADMIN, Role.OWNER)


def visible_buildings(user: Visitor) -> QuerySet[Building]:
    """For lists and totals, which leave out the archived."""
    return buildings_on_record(user).filter(archived_at=None)


def buildings_on_record(user: Visitor) -> QuerySet[Building]:
    """Whoever sees a building may also send its readings, declare its closures and acknowledge its alerts."""
    if may_operate(user):
        return Building.objects.all()
    if isinstance(user, User) and user.is_active:
        return Building.objects.filter(owners=user)
    return Building.objects.none()


def operators() -> QuerySet[User]:
    return User.objects.filter(is_active=True, role__in=_OPERATING_ROLES)


def viewers_of(building_ids: Collection[int]) -> dict[int, set[int] | None]:
    """Return, by person, which of these buildings they see. None: the whole portfolio."""
    owned: dict[int, set[int]] = {}
    owners = User.objects.filter(is_active=True, buildings__in=building_ids)
    for user_id, building_id in owners.values_list("pk", "buildings"):
        owned.setdefault(user_id, set()).add(building_id)
    return {**owned, **dict.fromkeys(operators().values_list("pk", flat=True))}


def visible_programmes(user: Visitor) -> QuerySet[Programme]:
    if may_operate(user):
        return Programme.objects.all()
    return Programme.objects.filter(pk__in=visible(Resource.objects.all(), user).values("programme"))


def sees_all(user: Visitor, buildings: QuerySet[Building]) -> bool:
    return may_operate(user) or not buildings.exclude(pk__in=buildings_on_record(user)).exists()


def visible(rows: QuerySet[Row], user: Visitor, through: str = "building") -> QuerySet[Row]:
    """Narrow rows to the user's buildings. A row without one is the portfolio's, and for staff alone."""
    if may_operate(user):
        return rows
    return rows.filter(**{f"{through}__in": buildings_on_record(user)})
