"""An appliance's raw samples, from files."""

import numpy as np
import pytest

from buildings.imports.service import import_file, undo_import
from buildings.metering.models import Meter, SampleBlock
from buildings.metering.samples import finest
from tests.buildings.metering.formats.test_instants import START, log
from tests.factories import DAY, NOW, make_building

SAMPLES = [(at, 90 * (at % 200 < 77)) for at in range(-300, 300, 7)]  # Across a midnight.


@pytest.fixture
def fridge(db):
    return make_building().appliances.create(name="Fridge")


def bring(fridge, readings):
    content = log(readings, "timestamp,w").encode()
    return import_file(fridge.building, content, "plug.csv", now=NOW, appliance=fridge)


def held(fridge):
    trace = finest(Meter.objects.filter(appliance=fridge).first(), START - DAY, START + DAY)
    assert (trace.start_seconds[1:] >= trace.end_seconds[:-1]).all()
    return list(zip(trace.start_seconds - START.timestamp(), np.round(trace.load_kw * 1000, 6), strict=True))


def test_samples_come_back_as_they_came_and_only_once(fridge):
    bring(fridge, SAMPLES)

    assert bring(fridge, SAMPLES).batch is None
    assert held(fridge) == SAMPLES
    assert SampleBlock.objects.count() == 2


def test_undoing_brings_back_the_samples_underneath(fridge):
    first = bring(fridge, SAMPLES).batch
    others = [(at, 5) for at in range(-300, 300, 4)]
    second = bring(fridge, others).batch
    assert held(fridge) == others

    undo_import(second, now=NOW, user=None)
    assert held(fridge) == SAMPLES
    undo_import(first, now=NOW, user=None)
    assert not SampleBlock.objects.exists()


def test_later_minute_readings_overrule_the_samples(fridge):
    bring(fridge, SAMPLES)
    bring(fridge, [(0, 11), (60, 12)])

    assert held(fridge) == sorted([(0, 11), (60, 12), *(each for each in SAMPLES if not 0 <= each[0] < 120)])


def test_samples_are_new_even_where_their_means_are_stored(fridge):
    bring(fridge, [(0, 50), (60, 50)])
    samples = [(0, 100), (30, 0), (60, 100), (90, 0)]

    assert bring(fridge, samples).change.count == 2
    assert held(fridge) == samples


def test_a_buildings_own_meter_keeps_only_the_means(fridge):
    outcome = import_file(fridge.building, log(SAMPLES).encode(), "main.csv", now=NOW)

    assert (outcome.change.count, SampleBlock.objects.count()) == (10, 0)
