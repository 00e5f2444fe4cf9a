from datetime import date

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from forecasting.series.grid import Grid
from tests.factories import HOUR, NOW, run_jobs, scheduled_building, send

TODAY = date(2025, 6, 11)


def total(grid):
    return capacity_table(Schedule.objects.all(), grid).total()


def test_an_unreported_building_is_unknown_and_never_zero(building):
    annex = scheduled_building("annex")
    send(building, NOW, NOW + HOUR, scale=1.1)
    run_jobs(NOW + HOUR)
    own, other = building.schedules.get(day=TODAY), annex.schedules.get(day=TODAY)

    capacity = total(Grid(NOW - HOUR, 60, 3))

    assert_array_equal(capacity.actual_kw, [own.actual_kw[8] + other.actual_kw[8], np.nan, np.nan])
    assert_allclose(capacity.estimated_kw[1:], [own.actual_kw[9] + other.scheduled_kw[9], np.nan])
    assert_allclose(capacity.deviation_kw[1], own.actual_kw[9] - own.scheduled_kw[9])


def test_a_zone_half_an_hour_apart_is_shared_between_intervals(db):
    building = scheduled_building(timezone="Asia/Kolkata")
    local_kw = np.concatenate([schedule.scheduled_kw for schedule in building.schedules.all()[:2]])
    first = building.schedules.first().start + HOUR / 2

    assert_allclose(total(Grid(first, 60, 47)).scheduled_kw, (local_kw[:-1] + local_kw[1:]) / 2)


def test_time_without_a_schedule_is_unknown(building):
    start = building.schedules.first().start

    assert np.isnan(total(Grid(start - HOUR, 60, 2)).scheduled_kw).tolist() == [True, False]
    assert np.isnan(total(Grid(start - 9 * HOUR, 60, 2)).scheduled_kw).all()
