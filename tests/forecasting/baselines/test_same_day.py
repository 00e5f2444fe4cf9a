from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from forecasting.baselines.case import Case
from forecasting.baselines.methods import METHODS
from forecasting.baselines.record import Record
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import Calendar
from tests.forecasting.synthetic import ZONE, at, changed, office, wandering_office

EVENT = (at(100, 14), at(100, 17))
BOTH = pytest.mark.parametrize("method", ["before", "around"])


def baseline(method, load_kw, event=EVENT, others=(), **more):
    return METHODS[method](Case.of(Record(load_kw, Calendar(ZONE), (*others, event), **more), event))


@BOTH
@pytest.mark.parametrize("minutes", [5, 30, 60])
def test_it_finds_the_load_that_was_shed(method, minutes):
    found = baseline(method, changed(office(102, minutes), *EVENT, 20))

    assert len(found.kw) == 180 // minutes
    assert found.kw == pytest.approx(100, abs=5)
    assert found.mean_band_kw[0] < found.kw.mean() < found.mean_band_kw[1]
    assert sum(use.weight for use in found.days) == pytest.approx(1)


@BOTH
@pytest.mark.parametrize("spike", [at(60, 15), at(99, 11), at(100, 11)])
def test_a_flat_load_with_one_spike_has_a_baseline(method, spike):
    flat_kw = changed(office(102), at(0), at(102), 200)

    found = baseline(method, changed(flat_kw, spike, spike + timedelta(hours=1), 999))

    assert found.kw == pytest.approx(200, abs=1)


@pytest.mark.parametrize(
    ("method", "period", "matters"),
    [
        ("before", (at(100, 13), at(110)), False),
        ("before", (at(100, 12), at(100, 13)), True),
        ("around", (at(100, 13), at(100, 19)), False),
        ("around", (at(100, 19), at(100, 20)), True),
        ("around", (at(101), at(110)), False),
        ("around", (at(98, 14), at(98, 17)), False),  # An earlier event.
    ],
)
def test_which_load_it_depends_on(method, period, matters):
    load_kw, earlier = wandering_office(110, 0), [(at(98, 14), at(98, 17))]

    honest, spoiled = (
        baseline(method, kw, others=earlier) for kw in (load_kw, changed(load_kw, *period, 140))
    )

    assert (honest.kw.tolist() != spoiled.kw.tolist()) == matters
    assert (honest.mean_band_kw != spoiled.mean_band_kw) == matters


def test_the_rest_of_the_day_helps_and_the_bands_hold():
    days = [day for day in range(100, 300, 3) if day % 7 < 5]
    events = tuple((at(day, 14), at(day, 17)) for day in days)
    records = [Record(wandering_office(300, seed), Calendar(ZONE), events) for seed in range(3)]
    cases = [(Case.of(record, event), record.load_kw) for record in records for event in events]
    true_kw = np.array([load_kw.mean_over(case.grid).mean() for case, load_kw in cases])

    errors_kw = {}
    for method in ("before", "around"):
        found = [METHODS[method](case) for case, _ in cases]
        errors_kw[method] = np.abs([each.kw.mean() for each in found] - true_kw).mean()
        low_kw, high_kw = np.transpose([each.mean_band_kw for each in found])
        assert 0.72 < ((low_kw <= true_kw) & (true_kw <= high_kw)).mean() < 0.9

    assert errors_kw["around"] < 0.85 * errors_kw["before"]


@BOTH
@pytest.mark.parametrize(
    ("event", "hours"),
    [((at(100, 22), at(101, 2)), 4), ((at(90, 0), at(90, 4)), 3), ((at(300, 0), at(300, 4)), 5)],
    ids=["midnight", "spring", "autumn"],
)
def test_across_midnight_and_changes_of_the_clocks(method, event, hours):
    assert baseline(method, office(302), event).kw == pytest.approx([50] * hours, abs=6)


@BOTH
def test_without_readings_near_it_rests_on_earlier_days_and_says_so(method):
    found = baseline(method, office(98))

    assert found.kw == pytest.approx(100, abs=6)
    assert "earlier days alone" in found.warnings[0]


@BOTH
@pytest.mark.parametrize("days", [0, 4])
def test_too_little_history_is_no_baseline(method, days):
    with pytest.raises(NoBaseline, match="needs 5 earlier days"):
        baseline(method, office(101).overlapping(at(101 - days), at(101)))


@pytest.mark.parametrize("kw", [0.0, 42.0, -42.0])
def test_a_constant_is_its_own_baseline(kw):
    assert baseline("around", changed(office(101), at(0), at(101), kw)).kw == pytest.approx(kw, abs=1e-6)


def test_a_hot_afternoon_raises_it():
    load_kw = office(101, noise_kw=0.5)
    temp_c = replace(load_kw, values=np.random.default_rng(0).uniform(16, 26, len(load_kw)))
    temp_c = changed(temp_c, *EVENT, 28)

    found = baseline(
        "before", replace(load_kw, values=load_kw.values + 2 * temp_c.values), weather={"temp_c": temp_c}
    )

    assert found.kw.mean() == pytest.approx(156, abs=5)


def test_an_excluded_day_is_not_learnt_from():
    outage = (at(99, 9), at(99, 18))

    found = baseline("before", changed(office(101), *outage, 1), exclusions=(outage,))

    assert found.days[0].day == (at(100, 12) - timedelta(days=2)).date()


@BOTH
def test_it_follows_a_building_that_switches_between_ways_of_running(method):
    # Only a middling morning leads to a busy afternoon, which no straight line can say.
    load_kw, mornings_kw = office(101, noise_kw=0.5), np.random.default_rng(0).choice([60, 100, 140], 100)
    for day, morning_kw in enumerate([*mornings_kw, 100]):
        load_kw = changed(load_kw, at(day, 8), at(day, 13), morning_kw)
        load_kw = changed(load_kw, at(day, 14), at(day, 17), 160 if morning_kw == 100 else 100)

    assert baseline(method, load_kw).kw == pytest.approx(160, abs=15)
