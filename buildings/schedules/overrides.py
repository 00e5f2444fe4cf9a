"""What staff may do to a draft before its gate closes."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet

from buildings.errors import InputError
from buildings.portfolio.models import User
from buildings.portfolio.validators import validate_amount
from buildings.schedules.drafts import overridden_kw
from buildings.schedules.models import Override, Schedule


def open_drafts(schedules: QuerySet[Schedule], now: datetime) -> QuerySet[Schedule]:
    """Narrow to those that may still change. The gate shuts on time, even if the workers are late."""
    before_gate = Q(building__historic_until=None, gate_at__gt=now) | Q(
        gate_at__gt=F("building__historic_until")
    )
    return schedules.filter(before_gate, frozen_at=None)


@transaction.atomic
def override(
    schedule: Schedule,
    *,
    start: datetime,
    end: datetime,
    kw: float | None,
    reason: str,
    seen_version: int,
    by: User,
    now: datetime,
) -> Override:
    """Promise `kw` from `start` to `end`, whatever later forecasts say. None hands it back to the forecast."""
    schedule.building.lock()
    current = open_drafts(Schedule.objects.filter(pk=schedule.pk), now).first()
    if current is None:
        raise InputError("This schedule is frozen, so it can no longer be changed.")
    if current.version != seen_version:
        raise InputError("Someone else has just changed this schedule. Look at their change, then try again.")
    if not reason.strip():
        raise InputError("Give a reason for the override.")
    if not current.start <= start < end <= current.end:
        raise InputError("The period must lie within the schedule's day, and end after it starts.")
    try:
        validate_amount(kw or 0.0)
    except ValidationError as error:
        raise InputError(error.messages[0]) from None
    current.version += 1
    made = current.overrides.create(
        version=current.version, start=start, end=end, kw=kw, reason=reason.strip(), made_by=by, made_at=now
    )
    current.scheduled_kw = overridden_kw(current.firm_kw, current.grid, current.overrides.all())
    current.save(update_fields=["version", "scheduled_kw"])
    return made


@transaction.atomic
def freeze_early(schedules: QuerySet[Schedule], *, by: User, now: datetime) -> int:
    """Freeze drafts as they stand, ahead of their gate, and return how many."""
    drafts = open_drafts(schedules, now)
    for draft in drafts.select_related("building").order_by("building_id"):
        draft.building.lock()
    return drafts.update(frozen_at=now, frozen_by=by)
