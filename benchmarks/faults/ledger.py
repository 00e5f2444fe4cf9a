"""All that the site acknowledged or showed during a trial, kept where no kill can reach it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Model, QuerySet

from buildings.nominations.models import Nomination, NominationShare
from buildings.schedules.models import Schedule
from forecasting.series.intervals import IntervalSeries

Promises = dict[tuple[str, int], list[object]]  # By model and id.
_FOLLOW_THE_READINGS = {"actual_kw", "awaits_monitoring", "stamp"}


@dataclass
class Ledger:
    readings: list[tuple[str, IntervalSeries]] = field(default_factory=list)  # With their site, in order.
    files: list[str] = field(default_factory=list)  # The names of those whose import was confirmed.
    dispatched: dict[int, list[str]] = field(default_factory=dict)  # Each event's sites, by its id.
    recorded: dict[int, list[str]] = field(default_factory=dict)
    gates: dict[str, tuple[datetime, list[float]]] = field(default_factory=dict)  # Each site's, and its kW.
    silent_sites: list[str] = field(default_factory=list)
    promises: Promises = field(default_factory=dict)  # Each as it was first seen frozen.
    webhooks: list[dict[str, Any]] = field(default_factory=list)
    job_ids: set[int] = field(default_factory=set)

    def distinct_webhooks(self) -> list[dict[str, Any]]:
        """A repeat under the same id is allowed, since the receiver can tell."""
        return list({each["id"]: each for each in self.webhooks}.values())

    def note_frozen(self) -> None:
        for rows in _frozen():
            seen = [pk for name, pk in self.promises if name == rows.model.__name__]
            self.promises |= _promises_in(rows.exclude(pk__in=seen))


def frozen_promises() -> Promises:
    return {key: promise for rows in _frozen() for key, promise in _promises_in(rows).items()}


def _frozen() -> list[QuerySet[Any]]:
    return [
        Schedule.objects.exclude(frozen_at=None),
        Nomination.objects.exclude(frozen_at=None),
        NominationShare.objects.exclude(nomination__frozen_at=None),
    ]


def _promises_in(rows: QuerySet[Model]) -> Promises:
    names = [each.attname for each in rows.model._meta.fields if each.name not in _FOLLOW_THE_READINGS]
    return {(rows.model.__name__, row.pk): [_exact(getattr(row, name)) for name in names] for row in rows}


def _exact(value: Any) -> object:
    return value.tobytes() if hasattr(value, "tobytes") else value
