"""Each check passes a sound site, and reports each kind of damage to it."""

from datetime import timedelta

import pytest
from django.db.models import F

from benchmarks.faults.checks import CHECKS, breaches
from benchmarks.faults.ledger import Ledger
from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.jobs.models import Job
from buildings.metering.models import Import, ReadingBlock
from buildings.nominations.models import Nomination, NominationShare
from buildings.schedules.models import Schedule
from buildings.settlements.catch_up import settle_due
from buildings.settlements.models import Delivery, Line, Settlement, Statement
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.buildings.notifications.making import dispatch, raise_alert
from tests.buildings.settlements.making import AUGUST, at, curtail, draw, nominate, set_terms, steady
from tests.factories import HOUR, scheduled_building
from tests.snapshots import built_once

pytestmark = pytest.mark.django_db
SENT_AT = at("08-01 12:00")


@built_once
def sound_site():
    gate = scheduled_building("mill", days=3, replay_days=1).schedules.exclude(frozen_at=None).last()
    Schedule.objects.update(replayed=False)
    set_terms()
    office = steady(first="07-01 00:00")
    draw(office, SENT_AT, SENT_AT + HOUR, 123, source="meter.csv")
    nominate({office: 100})
    recorded = curtail({office: 120})
    settle_due(AUGUST)
    dispatched = dispatch(office)
    raise_alert(office)
    Job.objects.all().delete()
    job = Job.objects.create(kind="plan", state="done", created_at=AUGUST, due_at=AUGUST)
    ledger = Ledger(
        readings=[("office", IntervalSeries.on_grid(Grid(SENT_AT, 60, 1), [123]))],
        files=["meter.csv"],
        dispatched={dispatched.pk: ["office"]},
        recorded={recorded.pk: ["office"]},
        gates={"mill": (gate.gate_at, gate.scheduled_kw.tolist())},
        silent_sites=["office"],
        webhooks=[
            {"id": "a", "to": "office", "type": "dispatch.called", "data": {"event": {"id": dispatched.pk}}},
            {"id": "b", "to": "office", "type": "alert.opened", "data": {"alerts": [{"kind": "silent"}]}},
        ],
        job_ids={job.pk},
    )
    ledger.note_frozen()
    return ledger


def double(rows, **changes):
    row = rows.first()
    row.pk, row._state.adding = None, True
    for name, value in changes.items():
        setattr(row, name, value)
    type(row).objects.bulk_create([row])


def frozen():
    return Schedule.objects.exclude(frozen_at=None)


def raise_the_promise(ledger):
    frozen().update(scheduled_kw=frozen().last().scheduled_kw + 0.5)
    ledger.note_frozen()  # It must keep what it first saw.


def double_an_episode(_):
    for hours in (1, 2):
        double(Alert.objects.filter(kind="silent"), kind="stuck", resolved_at=AUGUST + timedelta(hours=hours))


DAMAGE = {
    "acknowledged readings lost": {
        "gone": lambda _: ReadingBlock.objects.exclude(batch=None).delete(),
        "another value": lambda _: ReadingBlock.objects.exclude(batch=None).update(values=[124.0]),
    },
    "imports missing or doubled": {
        "twice": lambda _: double(Import.objects.all()),
        "undone": lambda _: Import.objects.update(undone_at=AUGUST),
    },
    "jobs stuck or failed": {
        state: lambda _, state=state: Job.objects.update(state=state)
        for state in ("queued", "running", "failed")
    },
    "frozen schedules or nominations changed": {
        "raised": raise_the_promise,
        "frozen again": lambda _: frozen().update(frozen_at=AUGUST),
        "gone": lambda _: frozen().delete(),
        "nomination": lambda _: Nomination.objects.update(kw=99),
        "share": lambda _: NominationShare.objects.update(kw=99),
    },
    "gates not frozen as if undisturbed": {
        "open": lambda _: frozen().update(frozen_at=None),
        "other kW": raise_the_promise,
        "open nomination": lambda _: Nomination.objects.update(frozen_at=None),
    },
    "alerts missing or doubled": {
        "gone": lambda _: Alert.objects.filter(kind="silent").delete(),
        "twice": lambda _: double(Alert.objects.filter(kind="silent"), resolved_at=AUGUST),
        "another kind twice": double_an_episode,
    },
    "events or calls missing or doubled": {
        "twice": lambda _: double(Event.objects.all()),
        "not called": lambda _: Call.objects.update(state="proposed"),
    },
    "notifications missing or doubled": {
        "no call": lambda ledger: ledger.webhooks.pop(0),
        "no alert": lambda ledger: ledger.webhooks.pop(1),
        "under a new id": lambda ledger: ledger.webhooks.append(ledger.webhooks[0] | {"id": "c"}),
    },
    "payments missing, doubled or wrong": {
        "settled twice": lambda _: double(Settlement.objects.all(), version=2, is_current=False),
        "another amount": lambda _: Delivery.objects.update(energy=F("energy") + 1),
        "energy twice": lambda _: double(Line.objects.filter(kind="energy")),
        "reservation twice": lambda _: double(Line.objects.filter(kind="reservation")),
        "not stated": lambda _: Statement.objects.update(is_current=False),
    },
}


def test_a_sound_site_passes_though_readings_come_and_a_webhook_is_repeated():
    ledger = sound_site()
    ledger.webhooks.append(ledger.webhooks[0])
    frozen().update(actual_kw=frozen().last().scheduled_kw)

    assert breaches(ledger) == {name: [] for name in DAMAGE}


@pytest.mark.parametrize(("check", "damage"), [(check, each) for check in DAMAGE for each in DAMAGE[check]])
def test_damage_is_reported(check, damage):
    ledger = sound_site()

    DAMAGE[check][damage](ledger)

    assert list(CHECKS[check](ledger))
