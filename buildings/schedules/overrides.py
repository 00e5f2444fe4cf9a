"""What staff may do to a draft before its gate closes."""

from datetime import datetime

from django.db import transaction
from django.db.models import F, Q, QuerySet

from buildings.alerts.wording import kw_text
from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.errors import ConflictError, InputError
from buildings.portfolio.models import User
from buildings.portfolio.validators import check_amount
from buildings.schedules.drafts import promise
from buildings.schedules.models import Override, Schedule


def open_drafts(schedules: QuerySet[Schedule], now: datetime) -> QuerySet[Schedule]:
    """Narrow to those that may still change. The gate shuts on time, even if the workers are late."""
    before_gate = Q(building__historic_until=None, gate_at__gt=now) | Q(
        gate_at__gt=F("building__historic_until")
    )
    return schedules.filter(before_gate, closed_at=None, frozen_at=None)


@transaction.atomic
def override(
    schedule: Schedule,
    *,
    start: datetime,
    end: datetime,
    kw: float | None,
    reason: str,
    seen_version: int | None,
    by: User,
    now: datetime,
) -> Override:
    """Promise `kw` from `start` to `end`, whatever later forecasts say. None hands it back to the forecast.

    Without a `seen_version`, the caller is taken to know only of their own overrides.
    """
    schedule.building.lock()
    current = open_drafts(Schedule.objects.filter(pk=schedule.pk), now).first()
    if current is None:
        raise InputError("This schedule is frozen, so it can no longer be changed.")
    if current.version != seen_version:
        _refuse_unseen(current.overrides.last(), None if seen_version is not None else by)
    if not reason.strip():
        raise InputError("Give a reason for the override.")
    if not current.start <= start < end <= current.end:
        raise InputError("The period must lie within the schedule's day, and end after it starts.")
    check_amount(kw or 0.0)
    current.version += 1
    made = current.overrides.create(
        version=current.version, start=start, end=end, kw=kw, reason=reason.strip(), made_by=by, made_at=now
    )
    promise(current, current.firm_kw, list(current.overrides.all()))
    current.revision, current.awaits_pooling = current.revision + 1, True
    current.save(update_fields=["version", "firm_kw", "scheduled_kw", "revision", "awaits_pooling"])
    return made


def _refuse_unseen(latest: Override | None, known_author: User | None) -> None:
    if known_author and (latest is None or latest.made_by_id == known_author.pk):
        return
    what = ""
    if latest:
        figure = "handed a period back to the forecast" if latest.kw is None else f"set {kw_text(latest.kw)}"
        what = f" In version {latest.version}, {latest.made_by} {figure}: “{latest.reason}”."
    raise ConflictError(
        f"Someone else has just changed this schedule.{what} Yours is not saved. Look, then send it again."
    )


@transaction.atomic
def freeze_early(schedules: QuerySet[Schedule], *, by: User, now: datetime) -> int:
    """Freeze drafts as they stand, ahead of their gate, and return how many."""
    drafts = open_drafts(schedules, now)
    chosen = list(drafts.select_related("building").order_by("building_id"))
    for draft in chosen:
        draft.building.lock()
    # The rest of their pool must now work around them.
    days = list(drafts.order_by().values_list("day", flat=True).distinct())
    Schedule.objects.filter(day__in=days, frozen_at=None).update(awaits_pooling=True)
    count = drafts.update(awaits_pooling=False, frozen_at=now, frozen_by=by)
    if count:
        first, is_one = chosen[0], len(chosen) == 1
        subject, site = (first, first.building.site) if is_one else (f"{count} on {first.day}", "")
        record(Entry.Action.CHANGED, "schedule", subject, [("state", "draft", "frozen")], site=site)
    return count
