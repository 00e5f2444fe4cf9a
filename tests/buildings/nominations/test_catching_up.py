"""A gate that is closed late gives what it would have given on time, whatever has arrived since."""

from datetime import date, timedelta

import numpy as np
import pytest
from django.db import transaction
from numpy.testing import assert_allclose, assert_array_equal

from buildings.metering import arrivals, blocks
from buildings.metering.models import LateArrival, Meter
from buildings.metering.readings import store_estimates, store_readings
from buildings.metering.temperatures import temperatures_c
from buildings.nominations.catch_up import nominate_due
from buildings.nominations.models import Nomination
from buildings.schedules.models import Schedule
from buildings.schedules.planning import make_plan, save_plan
from buildings.schedules.pooling import pool_all
from tests.buildings.schedules.portfolios import replayed, send_noisy
from tests.factories import DAY, HOUR, NOW, make_building, office_load, send

GATE, TOMORROW, MINUTE = NOW + HOUR, date(2025, 6, 12), timedelta(minutes=1)


def frozen_figures(buildings, now, days=1):
    for building in buildings:
        save_plan(make_plan(building, now), now)
    pool_all(now)
    nominate_due(now)
    span = (TOMORROW, TOMORROW + (days - 1) * DAY)
    schedules = Schedule.objects.filter(day__range=span, gate_at__lte=GATE + (days - 1) * DAY)
    nominations = Nomination.objects.filter(first_day__range=span)
    assert {each.frozen_at is None for each in (*schedules, *nominations)} == {False}
    return np.concatenate(
        [*(each.scheduled_kw for each in schedules), [each.expected_kw for each in nominations]]
    )


def test_corrections_after_the_gate_move_the_drafts_but_not_what_it_froze(buildings):
    """The western building's own gate is still to come, so its draft takes the corrections at once."""
    west = make_building("west", "America/New_York")
    replayed([send_noisy(west, NOW - 35 * DAY, NOW)], NOW)
    west.resources.update(reviewed_at=NOW)
    nominate_due(NOW)
    everyone, later = (*buildings, west), GATE + 40 * MINUTE
    with transaction.atomic():
        on_time = frozen_figures(everyone, GATE)
        transaction.set_rollback(True)

    for building in everyone:
        send(building, NOW - 20 * DAY, GATE, scale=2, now=GATE + MINUTE)

    caught_up = frozen_figures(everyone, later)
    assert_array_equal(caught_up[:48], on_time[:48])
    # The western night is forecast again from this gate, where on time it came from the gate before.
    assert_allclose(caught_up[48:50], on_time[48:50], rtol=0.01)
    assert_array_equal(caught_up[50:], on_time[50:])
    assert Nomination.objects.filter(first_day=TOMORROW).first().is_late
    assert buildings[0].schedules.get(day=TOMORROW).expected_kw[3] < 120
    assert buildings[0].schedules.get(day=TOMORROW + DAY).expected_kw[3] > 150


def test_each_of_several_missed_gates_has_what_had_arrived_by_then(buildings, programme):
    def send_backlog():
        for building in buildings:
            send(building, NOW, GATE + DAY - HOUR, scale=1.3)

    with transaction.atomic():
        frozen_figures(buildings, GATE)
        send_backlog()
        on_time = frozen_figures(buildings, GATE + DAY, days=2)
        transaction.set_rollback(True)

    send_backlog()
    for building in buildings:
        send(building, NOW - 3 * DAY, GATE + DAY + HOUR, scale=0.5)

    assert_array_equal(frozen_figures(buildings, GATE + DAY + HOUR, days=2), on_time)


@pytest.mark.parametrize("source", ["", "meter.csv"])
def test_layers_of_late_readings_are_peeled_off_exactly(buildings, source):
    building, span = buildings[0], (NOW - 3 * DAY, GATE)
    meter = building.meters.get()
    before = blocks.read(meter, *span)
    for hours, minutes in [(30, 15), (5, 30), (50, 60)]:
        late = office_load(GATE - hours * HOUR, GATE + HOUR, minutes=minutes, scale=minutes)
        store_readings(building, {Meter.Kind.TOTAL: late}, now=GATE + HOUR, source=source)

    known = arrivals.known_at(GATE, meter, blocks.read(meter, *span))

    assert_array_equal([known.start_minutes, known.values], [before.start_minutes, before.values])


def test_late_temperatures_are_left_out_whether_measured_or_fetched(buildings):
    building, kind = buildings[0], Meter.Kind.TEMPERATURE
    store_estimates(building, kind, office_load(NOW - DAY, NOW, scale=0.1), NOW)
    before = temperatures_c(building, NOW - DAY, GATE)
    store_estimates(building, kind, office_load(NOW - DAY, GATE, scale=0.2), GATE + MINUTE)
    store_readings(building, {kind: office_load(NOW - 5 * HOUR, GATE, scale=0.3)}, now=GATE + MINUTE)

    assert_array_equal(temperatures_c(building, NOW - DAY, GATE, GATE).values, before.values)


def test_readings_that_cross_no_waiting_gate_leave_no_record(buildings):
    building = buildings[0]
    send(building, NOW, GATE)
    send(building, GATE, GATE + HOUR)
    save_plan(make_plan(building, GATE + HOUR), GATE + HOUR)
    send(building, NOW - DAY, GATE + HOUR, scale=2)

    assert not LateArrival.objects.exists()
