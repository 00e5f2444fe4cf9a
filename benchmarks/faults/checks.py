"""What must hold afterwards. Each check yields a line for each breach of it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

import numpy as np
from django.utils import timezone

from benchmarks.faults.ledger import Ledger, frozen_promises
from benchmarks.faults.watching import closing_nominations
from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.jobs.models import Job
from buildings.metering import blocks
from buildings.metering.models import Import, Meter
from buildings.notifications.models import Message
from buildings.schedules.models import Schedule
from buildings.settlements.models import Delivery, Line, Settlement
from buildings.settlements.settling import make_settlement
from forecasting.series.grid import from_minute
from forecasting.series.intervals import IntervalSeries

_FOREVER = datetime.max.replace(tzinfo=UTC)


def lost_readings(ledger: Ledger) -> Iterator[str]:
    for site in {site for site, _ in ledger.readings}:
        sent = IntervalSeries.overlay([series for each, series in ledger.readings if each == site])
        meter = Meter.objects.filter(building__site=site, kind=Meter.Kind.TOTAL).first()
        for minute in sent.start_minutes[sent.differs_from(blocks.read(meter, sent.start, sent.end))]:
            yield f"{site} at {from_minute(minute)}"


def wrong_imports(ledger: Ledger) -> Iterator[str]:
    return _differences(ledger.files, Import.objects.values_list("source", flat=True))


def stuck_jobs(ledger: Ledger) -> Iterator[str]:
    for job in Job.objects.exclude(state=Job.State.DONE).filter(pk__in=ledger.job_ids):
        yield f"The {job} is {job.state} after {job.attempt} attempts. {job.error}"


def changed_promises(ledger: Ledger) -> Iterator[str]:
    standing = frozen_promises()
    return (f"{key[0]} {key[1]}" for key, seen in ledger.promises.items() if standing.get(key) != seen)


def wrong_gates(ledger: Ledger) -> Iterator[str]:
    for site, (gate_at, kw) in ledger.gates.items():
        frozen = Schedule.objects.filter(building__site=site, gate_at=gate_at, replayed=False)
        if (schedule := frozen.exclude(frozen_at=None).first()) is None:
            yield f"{site} has not frozen"
        elif not np.allclose(schedule.scheduled_kw, kw, rtol=1e-6):
            yield f"{site} promises {schedule.scheduled_kw.sum():.2f} kWh, and undisturbed {sum(kw):.2f}"
    for nomination in closing_nominations(timezone.now()):
        yield f"The nomination of {nomination} has not frozen"


def wrong_alerts(ledger: Ledger) -> Iterator[str]:
    alerts = Alert.objects.order_by("started_at")
    yield from _differences(
        ledger.silent_sites, alerts.filter(kind=Alert.Kind.SILENT).values_list("building__site", flat=True)
    )
    alike = defaultdict(list)
    for alert in alerts:
        alike[alert.building_id, alert.kind, alert.subject].append(alert)
    for first, second in (pair for each in alike.values() for pair in pairwise(each)):
        if second.started_at < (first.resolved_at or _FOREVER):
            yield f"Alerts {first.pk} and {second.pk} are one episode: {first}"


def wrong_events(ledger: Ledger) -> Iterator[str]:
    events = ledger.dispatched | ledger.recorded
    yield from _differences(events, Event.objects.values_list("pk", flat=True))
    yield from _differences(
        [(pk, site) for pk, sites in events.items() for site in sites],
        Call.objects.taking_part().values_list("event", "building__site"),
    )


def wrong_notifications(ledger: Ledger) -> Iterator[str]:
    expected: list[object] = [(site, pk) for pk, sites in ledger.dispatched.items() for site in sites]
    expected += [(site, Alert.Kind.SILENT.value) for site in ledger.silent_sites]
    told = []
    for body in ledger.distinct_webhooks():
        if body["type"] == Message.Kind.CALLED:
            told.append((body["to"], body["data"]["event"]["id"]))
        alerts = body["data"].get("alerts", [])
        told += [(body["to"], each["kind"]) for each in alerts if each["kind"] == Alert.Kind.SILENT]
    return _differences(expected, told)


def wrong_payments(ledger: Ledger) -> Iterator[str]:
    """Nothing changes an event's figures once it is recorded, so even a second version is a breach."""
    yield from _differences(ledger.recorded, Settlement.objects.values_list("event", flat=True))
    owed: list[tuple[Any, ...]] = []
    for pk in ledger.recorded:
        draft = make_settlement(pk, timezone.now())
        owed += (
            [(pk, each.building_id, each.energy, each.penalty) for each in draft.deliveries] if draft else []
        )
    settled = Delivery.objects.filter(settlement__is_current=True)
    yield from _differences(owed, settled.values_list("settlement__event", "building", "energy", "penalty"))
    stated = Line.objects.filter(statement__is_current=True).exclude(amount=0)
    yield from _differences(
        [(pk, building, amount) for pk, building, *amounts in owed for amount in amounts if amount],
        stated.filter(nomination=None).values_list("settlement__event", "building", "amount"),
    )
    reserved = list(stated.exclude(nomination=None).values_list("nomination", "building"))
    yield from _differences(set(reserved), reserved)


def _differences(expected: Iterable[object], found: Iterable[object]) -> Iterator[str]:
    balance = Counter(found)
    balance.subtract(Counter(list(expected)))
    for each, count in balance.items():
        if count:
            yield f"{each}: {abs(count)} too {'many' if count > 0 else 'few'}"


CHECKS: dict[str, Callable[[Ledger], Iterator[str]]] = {
    "acknowledged readings lost": lost_readings,
    "imports missing or doubled": wrong_imports,
    "jobs stuck or failed": stuck_jobs,
    "frozen schedules or nominations changed": changed_promises,
    "gates not frozen as if undisturbed": wrong_gates,
    "alerts missing or doubled": wrong_alerts,
    "events or calls missing or doubled": wrong_events,
    "notifications missing or doubled": wrong_notifications,
    "payments missing, doubled or wrong": wrong_payments,
}


def breaches(ledger: Ledger) -> dict[str, list[str]]:
    return {name: list(check(ledger)) for name, check in CHECKS.items()}
