"""Which of a programme's periods need a draft, and which need freezing."""

from datetime import datetime, timedelta
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from buildings.jobs.models import Job
from buildings.nominations.models import Nomination, NominationShare
from buildings.nominations.periods import Period, periods_between
from buildings.portfolio.models import Building, Programme, Resource
from buildings.portfolio.zones import portfolio_clock
from buildings.programmes.in_force import calendar_of, enrolled_resources
from buildings.schedules.models import REPLAY_DAYS
from buildings.schedules.planning import DAYS_AHEAD
from buildings.schedules.pooling import PATIENCE
from buildings.schedules.triggers import PLAN
from forecasting.series.grid import local_day, month_after

_DAY = timedelta(days=1)


def clock_of(programme: Programme, now: datetime) -> datetime:
    """Return the present or, where its reviewed resources are all historic, the end of their readings."""
    resources = programme.resources.filter(retired_at=None, reviewed_at__isnull=False)
    return portfolio_clock(Building.objects.filter(pk__in=resources.values("building")), now)


def due_periods(programme: Programme, clock: datetime, now: datetime) -> list[Period]:
    calendar = calendar_of(programme)
    today = local_day(clock, calendar.timezone)
    drafted = set(programme.nominations.filter(frozen_at=None).values_list("first_day", flat=True))
    first = min([today - REPLAY_DAYS * _DAY, *drafted])
    frozen = programme.nominations.filter(frozen_at__isnull=False, last_day__gte=first.replace(day=1))
    frozen_days = set(frozen.values_list("first_day", "last_day"))
    replays = programme.schedules.filter(replayed=True, day__gte=first)
    # Reviewing a live resource must not bring nominations for the days before.
    replayed_days = set(
        (replays if clock < now else replays.filter(indicative=False)).values_list("day", flat=True)
    )

    def is_due(period: Period) -> bool:
        if any(start <= period.last_day and end >= period.first_day for start, end in frozen_days):
            return False
        if period.gate_at > clock:
            # The last scheduled day is left out: buildings to the east do not cover its end.
            return period.is_monthly or period.first_day < today + DAYS_AHEAD * _DAY
        return period.first_day in drafted or any(
            period.first_day <= day <= period.last_day for day in replayed_days
        )

    last = month_after(month_after(today)) - _DAY
    return [
        each for each in periods_between(programme, first, last, calendar) if is_due(each) and each.windows
    ]


def resources_in(programme: Programme, period: Period, clock: datetime, now: datetime) -> set[int]:
    """Return those enrolled from its first day to its last, less any that came after a real gate."""
    resources = enrolled_resources(programme, period.first_day)
    if period.is_monthly:
        resources = resources.filter(pk__in=enrolled_resources(programme, period.last_day))
    if clock == now:
        resources = resources.exclude(building__in=_promised_before_moving(programme, period))
    if period.gate_at <= clock == now:
        drafts = programme.nominations.filter(first_day=period.first_day, replayed=False)
        # Saving a resource reviews it afresh, so one that the draft already had stays.
        newcomers = resources.filter(reviewed_at__gt=period.gate_at).filter(Exists(drafts))
        newcomers = newcomers.exclude(Exists(drafts.filter(shares__building=OuterRef("building"))))
        resources = resources.exclude(pk__in=newcomers)
    return set(resources.values_list("pk", flat=True))


def _promised_before_moving(programme: Programme, period: Period) -> QuerySet[NominationShare, Any]:
    """Return the buildings that have left another programme, whose frozen nomination still counts on them."""
    stayed = Resource.objects.filter(
        building=OuterRef("building"), programme=OuterRef("nomination__programme"), retired_at=None
    )
    others = Nomination.objects.exclude(programme=programme).filter(
        frozen_at__isnull=False,
        replayed=False,
        first_day__lte=period.last_day,
        last_day__gte=period.first_day,
    )
    return NominationShare.objects.filter(~Exists(stayed), nomination__in=others, kw__gt=0).values("building")


def awaits_schedules(programme: Programme, period: Period, now: datetime) -> bool:
    """Whether buildings have yet to close their schedules at this gate, and are about to."""
    if period.is_monthly or period.gate_at > now:
        return False
    unclosed = programme.schedules.filter(
        day=period.first_day,
        gate_at__lte=period.gate_at,
        closed_at=None,
        frozen_at=None,
        building__historic_until=None,
    )
    if now >= period.gate_at + PATIENCE:
        plans = Job.objects.filter(kind=PLAN, state__in=[Job.State.QUEUED, Job.State.RUNNING])
        unclosed = unclosed.filter(building__in=plans.values("building"))
    return unclosed.exists()
