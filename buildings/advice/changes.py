"""Changes by people that the advice must follow."""

from datetime import datetime

from django.db import transaction

from buildings.advice import triggers
from buildings.advice.models import Preferences, Strategy
from buildings.errors import InputError

MOST_STRATEGIES = 20  # Each is judged again at every step of an event.


@transaction.atomic
def save_preferences(preferences: Preferences, *, now: datetime) -> None:
    building = preferences.building
    building.lock()
    before = Preferences.of(building)
    preferences.pk = before.pk
    preferences.save()
    if preferences.method != before.method:
        triggers.request_fit(building, now)
    triggers.request_renewal(building, now)


@transaction.atomic
def save_strategy(strategy: Strategy, *, now: datetime) -> None:
    strategy.building.lock()
    others = strategy.building.strategies.exclude(pk=strategy.pk)
    if others.filter(name=strategy.name).exists():
        raise InputError("The building already has a strategy of that name.")
    if others.count() >= MOST_STRATEGIES:
        raise InputError(f"A building may have {MOST_STRATEGIES} strategies. Remove one first.")
    strategy.save()
    triggers.request_plans(strategy.building, now)


@transaction.atomic
def remove_strategy(strategy: Strategy, *, now: datetime) -> None:
    strategy.delete()
    triggers.request_plans(strategy.building, now)
