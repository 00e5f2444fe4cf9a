import math
from contextlib import contextmanager
from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from buildings.errors import InputError
from buildings.metering.declaring import remove_part, save_parts
from buildings.metering.models import Meter
from buildings.metering.plant import plant_of
from buildings.metering.readings import meters_of, readings_stored, store_readings
from buildings.metering.signals import plant_changed, plant_readings_stored
from buildings.portfolio.models import Zone
from tests.buildings.metering.plants import START, history, series, with_plant
from tests.factories import DAY, HOUR, NOW

NAN = np.nan


@pytest.fixture
def office(db):
    return with_plant()


@contextmanager
def heard(signal):
    calls = []

    def note(building, since=None, **_):
        calls.append((building, since))

    signal.connect(note)
    yield calls
    signal.disconnect(note)


def test_the_plant_is_in_the_order_declared(office):
    plant = plant_of(office)

    assert [(each.name, each.largest_step) for each in plant.controls] == [
        ("Chilled water", 1),
        ("Lights", math.inf),
    ]
    assert [(each.name, each.low_c, each.high_c) for each in plant.zones] == [("Lobby", 20, 26)]


def test_their_readings_tell_advice_and_nothing_else(office):
    water, lights = office.controls.all()
    with heard(plant_readings_stored) as of_plant, heard(readings_stored) as of_load:
        store_readings(office, {water: series([7, 8]), lights: series([1, 1])}, now=NOW)
        store_readings(office, {water: series([7, 8])}, now=NOW)

    assert (of_plant, of_load) == ([(office, START)], [])
    assert meters_of(office) == {}


@pytest.mark.parametrize(
    ("key", "start", "message"),
    [
        ("foreign", START, "not a zone of Office"),
        ("kind", START, "Say which zone"),
        ("own", NOW + DAY, "future"),
    ],
)
def test_readings_that_cannot_be_placed_are_refused(office, key, start, message):
    keys = {"foreign": with_plant("shop").zones.get(), "kind": Meter.Kind.ZONE, "own": office.zones.get()}
    with pytest.raises(InputError, match=message):
        store_readings(office, {keys[key]: series([22], start=start)}, now=NOW)
    assert not Meter.objects.exists()


def test_history_leaves_out_what_is_impossible_or_not_yet_over(office):
    readings = {
        Meter.Kind.TOTAL: series([100] * 12 + [100, 1e6, 102, 103], start=START - 6 * HOUR),
        Meter.Kind.HUMIDITY: series([50, 51, -999, 53]),
        office.controls.first(): series([7, 7, -999, 9]),
        office.zones.get(): series([-999, 22, 23, 24]),
    }
    store_readings(office, readings, now=NOW)

    found = history(office, now=START + timedelta(minutes=110))

    assert_array_equal(found.kw, [100, NAN, 102, NAN])
    assert_array_equal(found.controls.T, [[7, 7, NAN, NAN], [NAN] * 4])
    assert_array_equal(found.zones_c.T, [[NAN, 22, 23, NAN]])
    assert_array_equal(found.weather["humidity_pct"], [50, 51, NAN, NAN])


def test_a_setting_logged_on_change_holds_but_a_steady_loggers_silence_is_a_gap(office):
    water, lights = office.controls.all()
    store_readings(office, {water: series([6], 1, START - 20 * DAY), lights: series([1, 1, 0.5])}, now=NOW)
    store_readings(office, {water: series([10], 1, START + timedelta(minutes=45))}, now=NOW)

    assert_array_equal(history(office, 7).controls.T, [[6, 8, 10, 10, 10, 10, NAN], [1, 1, 0.5] + [NAN] * 4])


def test_closures_and_outages_are_excluded_but_events_are_not(office):
    for hours, kind in enumerate(["closure", "event", "outage", "recovery"]):
        office.exclusions.create(kind=kind, start=START + hours * HOUR, end=START + (hours + 1) * HOUR)

    assert history(office, minutes=60).excluded.tolist() == [True, False, True, False]


def test_two_can_swap_names(office):
    water, lights = office.controls.all()
    water.name, lights.name = lights.name, water.name
    with heard(plant_changed) as changes:
        save_parts(office, [water, lights], now=NOW)

    assert [each.name for each in office.controls.all()] == ["Lights", "Chilled water"]
    assert len(changes) == 1


@pytest.mark.parametrize(
    ("name", "column", "message"), [("Lobby", "x", "Two zones"), ("Hall", "CHW_C", "both have")]
)
def test_names_and_columns_are_each_used_once(office, name, column, message):
    with pytest.raises(InputError, match=message):
        save_parts(office, [Zone(name=name, column=column, low_c=20, high_c=26)], now=NOW)
    assert office.zones.count() == 1


def test_removing_one_takes_only_its_own_readings(office):
    water, lights = office.controls.all()
    store_readings(office, {water: series([7, 7]), lights: series([1, 1])}, now=NOW)
    with heard(plant_changed) as changes:
        remove_part(water, now=NOW)

    assert history(office, 2).controls.tolist() == [[1], [1]]
    assert len(changes) == 1
