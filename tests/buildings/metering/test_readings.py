from datetime import timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from buildings.errors import InputError
from buildings.jobs.models import Job
from buildings.metering import blocks
from buildings.metering.models import Import, Meter, ReadingBlock
from buildings.metering.readings import store_readings
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, NOW, make_building, office_load, send


@pytest.fixture
def building(db):
    return make_building()


def store(building, start, minutes, kw, **options):
    readings = IntervalSeries.on_grid(Grid(start, minutes, len(kw)), kw)
    return store_readings(building, {Meter.Kind.TOTAL: readings}, now=NOW, **options)


def stored(building):
    return blocks.read(building.meters.get(), NOW - 100 * DAY, NOW + DAY)


@pytest.mark.parametrize("minutes", [1, 7, 15, 45, 60])
def test_readings_come_back_as_they_were_sent(building, minutes):
    sent = office_load(NOW - 3 * DAY + timedelta(minutes=30), NOW - DAY, minutes=minutes)

    store_readings(building, {Meter.Kind.TOTAL: sent}, now=NOW)

    back = stored(building)
    assert_array_equal(
        [back.start_minutes, back.minutes, back.values], [sent.start_minutes, sent.minutes, sent.values]
    )


@pytest.mark.parametrize("source", ["", "meter.csv"])
def test_sending_twice_changes_nothing(building, source):
    store(building, NOW - DAY, 60, [1, 2, 3], source=source)
    Job.objects.all().delete()

    change = store(building, NOW - DAY, 60, [1, 2, 3], source=source)

    assert (change.count, ReadingBlock.objects.count(), Job.objects.count()) == (0, 1, 0)
    assert Import.objects.count() == bool(source)


def test_a_day_of_live_readings_stays_one_row(building):
    for hour in [3, 1, 2, 6]:
        store(building, NOW - hour * HOUR, 60, [hour])

    assert ReadingBlock.objects.count() == 1
    assert_array_equal(stored(building).values, [6, 3, 2, 1])


def test_a_correction_wins_and_a_blank_erases_nothing(building):
    store(building, NOW - DAY, 60, [1, 2, 3], source="first.csv")

    change = store(building, NOW - DAY, 60, [np.nan, 20, 3])

    assert (change.count, change.since) == (1, NOW - DAY + HOUR)
    assert_array_equal(stored(building).values, [1, 20, 3])


def test_an_import_lies_over_earlier_readings_without_erasing_them(building):
    store(building, NOW - DAY, 60, [1, 2])
    store(building, NOW - DAY, 30, [7, 8], source="finer.csv")
    assert_array_equal(stored(building).values, [7, 8, 2])

    Import.objects.get().delete()

    assert_array_equal(stored(building).values, [1, 2])


def test_a_reading_from_the_future_stops_the_whole_batch(building):
    with pytest.raises(InputError, match="lies in the future"):
        store(building, NOW - HOUR, 60, [1, 2, 3, 4])

    assert not Meter.objects.exists()


def test_a_building_is_historic_until_a_current_reading_comes(building):
    send(building, NOW - 40 * DAY, NOW - 31 * DAY, now=NOW)
    assert building.clock(NOW) == NOW - 31 * DAY

    send(building, NOW - HOUR, NOW)
    assert not building.is_historic


def test_filling_in_the_past_does_not_make_a_building_historic(building):
    send(building, NOW - HOUR, NOW)

    send(building, NOW - 60 * DAY, NOW - 50 * DAY, now=NOW + 40 * DAY)

    assert not building.is_historic
