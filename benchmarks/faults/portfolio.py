"""Simulated buildings whose gate has just passed, as many as are wanted.

Two originals are planned before the gate, and then archived so that nothing more happens to them. Each group is a
copy of them in a programme of its own, so every group must freeze the same schedules.
"""

from datetime import datetime, timedelta

from django.db import transaction

from benchmarks.faults.ledger import Ledger
from benchmarks.portfolio import TIMEZONE, add_owners, copy_building, names_of, office_load
from buildings.jobs.models import Job
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.nominations.catch_up import nominate_due
from buildings.notifications.models import Channel, Topic
from buildings.notifications.transports.webhook import new_key
from buildings.outbound.secrets import Secret
from buildings.portfolio.models import Building, Programme, Resource, User
from buildings.schedules.models import Schedule
from buildings.schedules.planning import make_plan, save_plan
from buildings.schedules.pooling import pool_all
from buildings.schedules.triggers import request_due_plans
from forecasting.series.grid import Grid, floor_to_interval

_HISTORY = timedelta(days=35)
_NEVER_SILENT_MINUTES = 24 * 60


class Portfolio:
    def __init__(self, ledger: Ledger, receiver_url: str, now: datetime) -> None:
        self._ledger, self._receiver_url = ledger, receiver_url
        self.gate_at = floor_to_interval(now, 15, "UTC")
        before = self.gate_at - timedelta(minutes=30)
        programme = self._new_programme()
        self._originals = [self._original(number, programme, before) for number in range(2)]
        pool_all(before)
        Building.objects.update(archived_at=before)

        undisturbed = self._new_group()
        for building in undisturbed:
            save_plan(make_plan(building, now), now)
        pool_all(now)
        schedules = Schedule.objects.filter(gate_at=self.gate_at).exclude(frozen_at=None)
        self._frozen_kw = [schedules.get(building=each).scheduled_kw.tolist() for each in undisturbed]
        self.importing_site = undisturbed[0].site

        called = self._group_to_close()
        Resource.objects.filter(building__in=called).update(reviewed_at=before)
        Schedule.objects.filter(building__in=called).update(indicative=False)
        nominate_due(before)
        self.called_sites = [building.site for building in called]
        self.called_programme_id = called[0].resources.get().programme_id
        Job.objects.all().delete()

    @transaction.atomic
    def close_a_gate(self, now: datetime) -> None:
        """Ask for the plans as the minute's watch would, and will again. One meter has gone silent."""
        silent, _ = self._group_to_close()
        Building.objects.filter(pk=silent.pk).update(silent_after_minutes=1)
        self._ledger.silent_sites.append(silent.site)
        request_due_plans(now)

    def _group_to_close(self) -> list[Building]:
        buildings = self._new_group()
        add_owners(buildings)
        for building, kw in zip(buildings, self._frozen_kw, strict=True):
            self._ledger.gates[building.site] = self.gate_at, kw
            User.objects.get(buildings=building).channels.create(
                kind=Channel.Kind.WEBHOOK,
                name="Receiver",
                service="127.0.0.1",
                address=Secret.of(f"{self._receiver_url}/{building.site}"),
                signing_key=Secret.of(new_key()),
                topics=[Topic.DISPATCHES, Topic.WARNINGS],
            )
        return buildings

    def _new_group(self) -> list[Building]:
        programme = self._new_programme()
        buildings = [copy_building(each, [Building.objects.count()], spread=1)[0] for each in self._originals]
        Resource.objects.filter(building__in=buildings).update(programme=programme)
        Schedule.objects.filter(building__in=buildings).update(programme=programme)
        return buildings

    def _new_programme(self) -> Programme:
        name = f"Programme {Programme.objects.count() + 1}"
        return Programme.objects.create(name=name, timezone="UTC", gate_time=self.gate_at.time())

    def _original(self, number: int, programme: Programme, now: datetime) -> Building:
        building = Building.objects.create(
            timezone=TIMEZONE, simulated=True, silent_after_minutes=_NEVER_SILENT_MINUTES, **names_of(number)
        )
        building.resources.create(programme=programme, kind=Resource.Kind.GENERATOR, name="Generator")
        load = office_load(Grid.spanning(now - _HISTORY, now, 15), number)
        store_readings(building, {Meter.Kind.TOTAL: load}, now=now)
        save_plan(make_plan(building, now, replay_days=1), now)
        return building
