"""Giving a programme's schedules for one day their shares, and freezing those whose gate has closed."""

from collections import defaultdict
from datetime import date, datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, Max, Min, OuterRef, Q

from buildings.jobs.models import Job
from buildings.portfolio.models import Building
from buildings.schedules.models import Override, Scenarios, Schedule
from buildings.schedules.shares import Entry, Wave, entry_of, share_out
from buildings.schedules.triggers import PLAN, days_awaiting_pooling

PATIENCE = timedelta(minutes=10)  # How long closed schedules wait for the rest of their wave.
KEEP_SCENARIOS_FOR = timedelta(days=2)


def pool_all(now: datetime, *, waits: bool = True) -> None:
    for programme_id, day in days_awaiting_pooling():
        save_shares(make_shares(programme_id, day, now, waits=waits), now)


def make_shares(programme_id: int, day: date, now: datetime, *, waits: bool = True) -> list[Schedule]:
    """Return the day's unfrozen schedules with their shares, less those that wait. Write nothing."""
    entries = _entries_around(programme_id, day)
    waves: dict[tuple[Wave, bool], list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.schedule.day == day and not entry.schedule.is_frozen:
            waves[entry.wave, entry.schedule.closed_at is None].append(entry)
    shared = []
    for (wave, is_draft), joining in waves.items():
        closed_at = min(entry.schedule.closed_at or now for entry in joining)
        if is_draft or not (
            waits and now < closed_at + PATIENCE and _more_will_close(programme_id, wave, now)
        ):
            share_out(joining, entries)
            shared += [entry.schedule for entry in joining]
    return shared


@transaction.atomic
def save_shares(schedules: list[Schedule], now: datetime) -> list[Building]:
    """Return the buildings whose day had begun before it froze, which need monitoring."""
    buildings = Building.objects.filter(pk__in={schedule.building_id for schedule in schedules})
    list(buildings.order_by("pk").select_for_update(no_key=True).values_list("pk"))
    overdue = {}
    for schedule in schedules:
        is_overdue = schedule.closed_at is not None and schedule.start < schedule.building.clock(now)
        # One that has changed meanwhile still awaits pooling, and gets its share next time.
        unchanged = Schedule.objects.filter(pk=schedule.pk, revision=schedule.revision, frozen_at=None)
        saved = unchanged.update(
            scheduled_kw=schedule.scheduled_kw,
            firm_kw=schedule.firm_kw,
            pooled_high_kw=schedule.pooled_high_kw,
            awaits_pooling=False,
            awaits_monitoring=is_overdue,
            frozen_at=now if schedule.closed_at else None,
        )
        if saved and is_overdue:
            overdue[schedule.building_id] = schedule.building
    return list(overdue.values())


def drop_spent_scenarios(now: datetime) -> None:
    """A programme that is still catching up keeps its own."""
    catching_up = Schedule.objects.filter(frozen_at=None, closed_at__isnull=False).values("programme")
    past = Q(schedule__building__historic_until=None, schedule__end__lt=now - KEEP_SCENARIOS_FOR) | Q(
        schedule__end__lt=F("schedule__building__historic_until") - KEEP_SCENARIOS_FOR
    )
    spent = Scenarios.objects.filter(past, schedule__frozen_at__isnull=False)
    spent.exclude(schedule__programme__in=catching_up).delete()


def _entries_around(programme_id: int, day: date) -> list[Entry]:
    """Return all that the day's unfrozen schedules may build on, themselves included."""
    of_programme = Schedule.objects.filter(programme=programme_id)
    span = of_programme.filter(day=day, frozen_at=None).aggregate(
        start=Min("start"), end=Max("end"), gate_at=Max("gate_at")
    )
    if span["start"] is None:
        return []
    around = of_programme.filter(
        end__gt=span["start"],
        end__lt=span["end"] + timedelta(days=2),  # Lets the index on `end` bound the search.
        start__lt=span["end"],
        gate_at__lte=span["gate_at"],
    )
    rows = around.select_related("building", "programme").annotate(errors=F("scenarios__packed_errors"))
    schedules = list(rows.order_by("building__site", "resource_id", "day"))
    overrides = defaultdict(list)
    for override in Override.objects.filter(schedule__in=[each.pk for each in schedules if each.version > 1]):
        overrides[override.schedule_id].append(override)
    return [entry_of(schedule, overrides[schedule.pk], schedule.errors) for schedule in schedules]


def _more_will_close(programme_id: int, wave: Wave, now: datetime) -> bool:
    """Whether a live building has yet to plan for this gate or an earlier one, and has not failed for good."""
    failures = Job.objects.filter(
        kind=PLAN, building=OuterRef("building"), started_at__gte=OuterRef("gate_at"), state=Job.State.FAILED
    )
    overdue = Schedule.objects.filter(
        programme=programme_id,
        building__historic_until=None,
        closed_at=None,
        frozen_at=None,
        gate_at__lte=min(wave.gate_at, now),
    )
    return overdue.exclude(Exists(failures)).exists()
