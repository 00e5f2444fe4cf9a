"""What sets off planning, pooling, monitoring and outlooks."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Max, Q

from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue, enqueue_many
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.portfolio.models import Building
from buildings.schedules.models import REPLAY_DAYS, Outlook, Schedule
from forecasting.series.grid import floor_to_interval

PLAN, MONITOR, WATCH = "plan", "monitor", "watch"
POOL, COUNT_PROMISES, OUTLOOK, POOL_OUTLOOKS = "pool", "count promises", "outlook", "pool outlooks"
_OUTLOOK_EVERY = timedelta(hours=23)  # Under a day, for which a finished job is remembered.
_OUTLOOKS_AT_ONCE = 10  # So that a gate's plans never queue behind a thousand of them.
_NEWS_TO_THE_MODEL = timedelta(hours=3)  # Readings this old were missed by the last hourly forecast.


def request_plan(building: Building, now: datetime) -> None:
    """Call this after any change to a building, its resources, outages, exclusions or programme."""
    enqueue(PLAN, now=now, building=building)


def request_monitoring(building: Building, since: datetime, now: datetime) -> None:
    enqueue(MONITOR, now=now, building=building, arguments=_monitored_from(since))


def request_rework(changed_since: Mapping[int, datetime], now: datetime) -> None:
    """Monitor and plan again each building, by id, whose past has changed from that moment on."""
    enqueue_many(MONITOR, [(pk, _monitored_from(since)) for pk, since in changed_since.items()], now=now)
    enqueue_many(PLAN, [(pk, {}) for pk in changed_since], now=now)


def _monitored_from(since: datetime) -> dict[str, str]:
    # Rounding lets a burst of live readings share one job.
    return {"since": since.replace(minute=0, second=0, microsecond=0).isoformat()}


def on_readings_changed(building: Building, since: datetime, now: datetime, **_: Any) -> None:
    request_monitoring(building, since, now)
    if now - since > _NEWS_TO_THE_MODEL or not building.schedules.exists():
        request_plan(building, now)


def pending_gates(building: Building, now: datetime, **_: Any) -> list[datetime]:
    drafts = building.schedules.filter(closed_at=None, frozen_at=None, replayed=False, gate_at__lt=now)
    # Older days are not caught up.
    return list(
        drafts.filter(end__gt=now - timedelta(days=REPLAY_DAYS + 1)).values_list("gate_at", flat=True)
    )


def on_selection_made(building: Building, now: datetime, **_: Any) -> None:
    request_plan(building, now)


def request_due_plans(now: datetime) -> None:
    """Plan each live building once an hour, and at each gate closure."""
    live = Building.objects.filter(historic_until=None, archived_at=None, meters__kind=Meter.Kind.TOTAL)
    overdue = Schedule.objects.filter(closed_at=None, frozen_at=None, gate_at__lte=now).order_by()
    gates = dict(overdue.values_list("building").annotate(Max("gate_at")))
    recent = {
        "meters__forecasts__origin__gt": now - timedelta(hours=1),
        "meters__forecasts__at_gate": False,
        "meters__kind__in": LOAD_KINDS,
    }
    fresh = set(Building.objects.filter(**recent).values_list("pk", flat=True))
    due = defaultdict(list)
    for building in live:
        if building.pk in gates or building.pk not in fresh:
            hour = floor_to_interval(now, 60, building.timezone)
            due[max(hour, gates.get(building.pk, hour))].append(building.pk)
    for period, pks in due.items():
        # All in line at once, so that the pooling that each asks for waits behind them, and is done once.
        enqueue_many(PLAN, [(pk, {}) for pk in pks], now=now, period=period, most_in_line=2 * len(live))


def request_pool(programme_id: int, day: date, now: datetime) -> None:
    enqueue(POOL, now=now, arguments={"programme": programme_id, "day": day.isoformat()})


def days_awaiting_pooling() -> list[tuple[int, date]]:
    """Return each programme's id with each of its days on which a schedule has changed, in order of day."""
    changed = Schedule.objects.filter(frozen_at=None, awaits_pooling=True)
    return list(changed.order_by("day", "programme_id").values_list("programme_id", "day").distinct())


def request_outlook(building: Building, now: datetime) -> None:
    enqueue(OUTLOOK, now=now, building=building)


def request_due_outlooks(now: datetime) -> None:
    """Renew each live building's outlook daily, give a historic one its only one, and pool them when done."""
    jobs = Job.objects.filter(kind=OUTLOOK)
    under_way = jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING]).count()
    current = Outlook.objects.filter(
        Q(made_at__gt=now - _OUTLOOK_EVERY) | Q(building__historic_until__isnull=False)
    )
    tried = jobs.filter(created_at__gt=now - _OUTLOOK_EVERY)
    due = list(
        Building.objects.filter(
            meters__kind=Meter.Kind.TOTAL, resources__isnull=False, resources__retired_at=None
        )
        .exclude(pk__in=current.values("building"))
        .exclude(pk__in=tried.values("building"))
        .distinct()[: max(_OUTLOOKS_AT_ONCE - under_way, 0)]
    )
    for building in due:
        request_outlook(building, now)
    pooling = Job.objects.filter(kind=POOL_OUTLOOKS, state=Job.State.RUNNING)
    if not (due or under_way or pooling.exists()) and Outlook.objects.filter(awaits_pooling=True).exists():
        enqueue(POOL_OUTLOOKS, now=now)
