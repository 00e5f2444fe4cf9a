import json

import numpy as np
import pytest

from forecasting.series.cleaning import clean
from forecasting.series.days import DayLayout
from forecasting.series.fences import Fences
from tests.forecasting.synthetic import FIRST_DAY, ZONE, at, changed, office

LAYOUT = DayLayout.of(FIRST_DAY, 43, ZONE, 60)
TRAINED_AT = at(28)


def cleaned_kw(readings, start, end, exclusions=()):
    kw = clean(readings, LAYOUT, TRAINED_AT, exclusions).kw
    return kw[LAYOUT.grid.position_of(start) : LAYOUT.grid.position_of(end)]


def test_healthy_readings_are_left_alone():
    assert cleaned_kw(office(42), at(0), at(42)).tolist() == office(42).values.tolist()


@pytest.mark.parametrize("value", [np.nan, 400.0, 1e7], ids=["gap", "outlier", "absurd"])
@pytest.mark.parametrize("day", [10, 35], ids=["in training", "live"])
def test_one_bad_reading_becomes_the_mean_of_its_neighbours(day, value):
    before, middle, after = cleaned_kw(
        changed(office(42), at(day, 3), at(day, 4), value), at(day, 2), at(day, 5)
    )

    assert middle == pytest.approx((before + after) / 2)


def test_a_longer_gap_stays_missing():
    kw = cleaned_kw(changed(office(42), at(10, 3), at(10, 5), np.nan), at(10, 2), at(10, 6))

    assert np.isnan(kw).tolist() == [False, True, True, False]


@pytest.mark.parametrize("end", [at(35, 15), at(42)], ids=["an afternoon's peak", "a new level"])
def test_what_lasts_survives_the_fences(end):
    readings = changed(office(42), at(35, 12), end, lambda kw: 5 * kw)

    assert cleaned_kw(readings, at(0), at(42)).tolist() == readings.values.tolist()


def test_a_brief_peak_survives_once_it_recurs():
    readings = changed(changed(office(42), at(35, 3), at(35, 4), 400), at(36, 3), at(36, 4), 400)

    assert cleaned_kw(readings, at(36, 3), at(36, 4)).tolist() == [400]


@pytest.mark.parametrize("value", [0.0, 77.0])
def test_a_fault_is_dropped_from_its_first_reading(value):
    assert np.isnan(cleaned_kw(changed(office(42), at(30), at(31), value), at(30), at(31))).all()


def test_an_exclusion_is_neither_kept_nor_filled():
    kw = cleaned_kw(office(42), at(30, 11), at(30, 14), exclusions=((at(30, 12, 15), at(30, 12, 45)),))

    assert np.isnan(kw).tolist() == [False, True, False]


def test_fences_are_set_at_training_and_stay():
    tripled = changed(office(42), TRAINED_AT, at(42), lambda kw: 3 * kw)

    assert (
        clean(tripled, LAYOUT, TRAINED_AT).fences.as_json()
        == clean(office(42), LAYOUT, TRAINED_AT).fences.as_json()
    )


def test_fences_lie_k_interquartile_ranges_outside_the_quartiles():
    days_kw = np.tile(np.arange(21.0)[:, None], 24)  # Quartiles 5 and 15.

    assert Fences.fit(days_kw, k=1.5).as_json() == {"k": 1.5, "low_kw": [-10] * 24, "high_kw": [30] * 24}


def test_a_few_days_set_no_fences():
    shown = json.loads(json.dumps(Fences.fit(np.ones((3, 24))).as_json(), allow_nan=False))

    assert shown["high_kw"] == [None] * 24
