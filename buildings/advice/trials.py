"""Test days: dating a plan of them, and taking it up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from django.db import transaction

from buildings.advice.models import TrialDay
from buildings.errors import InputError
from buildings.metering.calendars import calendar_of
from buildings.metering.models import Exclusion
from buildings.metering.plant import plant_of
from buildings.portfolio.models import Building, User
from buildings.schedules.declarations import declare
from forecasting.control.plant import NoAdvice
from forecasting.control.trials import trial_moves
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Period, local_midnight, local_time, to_minute

NOTE = "Test day for advice"
_SETTLES_IN = timedelta(hours=2)  # Stored heat still shows in the load.
_SEARCHED_DAYS = 366
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Wish:
    first_day: date
    from_minute: int
    to_minute: int
    control_ids: Sequence[int]
    on_days_off: bool = False  # As well as on working days.


def offer(building: Building, wish: Wish, step_minutes: int, days: Sequence[date] = ()) -> list[TrialDay]:
    """Return test days that would be enough, unsaved and each with its exclusion. By default, the next free ones."""
    plant, ids = plant_of(building), building.controls.values_list("pk", flat=True)
    chosen = {pk: each for pk, each in zip(ids, plant.controls, strict=True) if pk in wish.control_ids}
    if not chosen:
        raise InputError("Choose at least one control.")
    try:
        moves = trial_moves(
            replace(plant, controls=tuple(chosen.values())),
            wish.from_minute,
            wish.to_minute,
            step_minutes,
            seed=wish.first_day.toordinal(),  # So that a second round tries other values.
        )
    except NoAdvice as reason:
        raise InputError(str(reason)) from None
    count, id_of = moves[-1].day + 1, {control.name: pk for pk, control in chosen.items()}
    dated = list(zip(range(count), days or _free_days(building, wish), strict=False))
    if len(dated) < count:
        raise InputError(f"The year from {wish.first_day} has fewer than {count} free days.")
    trials = []
    for number, day in dated:
        start, end = _period(building, wish, day)
        own = [
            {
                "at": to_minute(_moment(building, day, move.minute)),
                "id": id_of[move.control],
                "value": move.value,
            }
            for move in moves
            if move.day == number
        ]
        exclusion = Exclusion(building=building, kind=Exclusion.Kind.OUTAGE, start=start, end=end, note=NOTE)
        trials.append(TrialDay(building=building, day=day, moves=own, exclusion=exclusion))
    return trials


@transaction.atomic
def take_up(building: Building, trials: Sequence[TrialDay], *, by: User | None, now: datetime) -> None:
    """Each becomes an outage: forecasts and baselines do not learn from it, and nothing more is promised in it."""
    building.lock()
    if building.trial_days.filter(exclusion__end__gt=now).exists():
        raise InputError(
            "Test days are already planned. Withdraw them on the Resources tab before taking up others."
        )
    for trial in trials:
        declare(trial.exclusion, by=by, now=now)
        trial.save()


def _free_days(building: Building, wish: Wish) -> Iterator[date]:
    """Every other day is left to run as usual, so that the usual values stay the commonest."""
    start = local_midnight(wish.first_day, building.timezone)
    end = start + _SEARCHED_DAYS * _DAY
    kinds = calendar_of(building, start, end).label_days(wish.first_day, _SEARCHED_DAYS).kinds
    taken = list(building.exclusions.filter(end__gt=start, start__lt=end).values_list("start", "end"))
    rests = False
    for number, kind in enumerate(kinds.tolist()):
        day = wish.first_day + number * _DAY
        first, last = _period(building, wish, day)
        is_free = not any(since < last and first < until for since, until in taken)
        if is_free and (wish.on_days_off or kind == DayKind.WORKING):
            if not rests:
                yield day
            rests = not rests


def _period(building: Building, wish: Wish, day: date) -> Period:
    return _moment(building, day, wish.from_minute), _moment(building, day, wish.to_minute) + _SETTLES_IN


def _moment(building: Building, day: date, minute: int) -> datetime:
    days, minute = divmod(minute, 24 * 60)
    return local_time(day + days * _DAY, time(*divmod(minute, 60)), building.timezone)
