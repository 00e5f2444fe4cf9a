from datetime import UTC, datetime

import numpy as np
import pytest

from forecasting.capacity.dispatch import Supply, count_needed
from forecasting.load.bands import ERROR_DAYS
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid

GRID, CALENDAR = Grid(datetime(2025, 6, 11, 14, tzinfo=UTC), 60, 2), Calendar("UTC")
NOTHING = Supply.nothing(GRID, CALENDAR)
BAND_KW = np.repeat([[100 - 12.8], [100], [100 + 12.8]], 2, axis=1)  # Errors of 10 kW.


def supply(errors_kw):
    return Supply.of(GRID, CALENDAR, BAND_KW, errors_kw)


def independent(count, seed=0):
    return [supply(errors) for errors in np.random.default_rng(seed).normal(0, 10, (count, ERROR_DAYS, 2))]


def test_one_building_is_firm_at_its_own_p10():
    (one,) = independent(1)

    assert [one.firm_kw(confidence) for confidence in (0.5, 0.9, 0.99)] == pytest.approx(
        [100, 87.2, 76.8], abs=0.1
    )


def test_independent_buildings_hold_their_target_as_often_as_asked():
    firm_kw = [sum(independent(9, seed), NOTHING).firm_kw(0.9) for seed in range(20)]
    outcomes_kw = np.random.default_rng(1).normal(900, 30, (2000, 1))

    assert (outcomes_kw >= firm_kw).mean() == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(
    "errors_kw", [np.random.default_rng(0).normal(0, 10, (ERROR_DAYS, 2)), np.full((ERROR_DAYS, 2), np.nan)]
)
def test_buildings_that_err_together_or_have_no_record_gain_nothing(errors_kw):
    assert sum([supply(errors_kw)] * 4, NOTHING).firm_kw(0.9) == pytest.approx(4 * 87.2)


@pytest.mark.parametrize(
    ("target_kw", "confidence", "count"), [(290, 0.5, 3), (290, 0.9, 4), (80, 0.9, 1), (9000, 0.9, 6)]
)
def test_as_few_are_taken_as_cover_the_target(target_kw, confidence, count):
    assert count_needed(NOTHING, independent(6), target_kw, confidence) == count


def test_none_is_taken_where_those_who_stand_are_enough():
    first, *others = independent(3)

    assert count_needed(first, others, 80, 0.9) == 0
