from datetime import date, timedelta

import numpy as np
import pytest

from forecasting.trust.spells import DailyErrors, drift_spells, has_caught_up, losing_spells, under_way

FIRST = date(2025, 1, 1)


def errors(*stretches, persistence_kw=10.0, load_kw=100.0):
    """Each stretch is a number of days and the model's error on them."""
    model_kw = np.concatenate([np.resize(np.array(kw, float), days) for days, kw in stretches])
    return DailyErrors(FIRST, model_kw, persistence_kw + 0 * model_kw, load_kw + 0 * model_kw)


def day(number):
    return FIRST + timedelta(days=number)


def test_a_lasting_rise_is_one_spell_that_ends_when_the_error_falls():
    (spell,) = drift_spells(errors((60, 5), (20, 20), (30, 5)))

    assert (spell.first_day, spell.found_on, spell.yardstick_kw) == (day(60), day(70), 5)
    assert day(80) < spell.ended_on < day(94)


def test_a_rise_that_stays_becomes_the_usual():
    (spell,) = drift_spells(errors((60, 5), (90, 20)))

    assert spell.ended_on is not None


@pytest.mark.parametrize(
    "quiet",
    [
        errors((60, 5), (4, 200), (20, 5)),
        errors((60, 5), (30, 9)),
        errors((60, 0.1), (30, 2)),
        errors((5, 5), (15, 50)),
        errors((90, np.nan)),
        errors((90, 0), persistence_kw=0, load_kw=0),
    ],
    ids=["a few wild days", "a small rise", "small beside the load", "no past", "no scores", "all zeros"],
)
def test_these_are_not_drift(quiet):
    assert drift_spells(quiet) == []


def test_a_spell_lapses_when_nothing_is_scored():
    assert under_way(drift_spells(errors((60, 5), (14, 20))))
    assert not under_way(drift_spells(errors((60, 5), (14, 20), (7, np.nan))))


def test_losing_goes_on_until_the_model_is_level():
    assert losing_spells(errors((40, 11))) == []
    assert under_way(losing_spells(errors((14, 15), (40, 11))))
    assert not under_way(losing_spells(errors((14, 15), (14, 9))))


def test_a_model_does_not_lose_by_a_trifle_to_a_perfect_persistence():
    assert losing_spells(errors((40, 0.2), persistence_kw=0)) == []


def test_catching_up_counts_only_from_the_day_given():
    was_level = errors((14, 9), (14, 20))

    assert has_caught_up(was_level, since=day(13))
    assert not has_caught_up(was_level, since=day(20))


def test_later_days_never_change_when_a_spell_was_found():
    whole_kw = np.random.default_rng(0).lognormal(np.repeat([1, 3, 1, 3], 60), 0.4)
    found = [spell.found_on for spell in drift_spells(errors((240, whole_kw)))]

    assert len(found) == 2
    for days in range(1, 240, 7):
        so_far = [spell.found_on for spell in drift_spells(errors((days, whole_kw[:days])))]
        assert so_far == [on for on in found if on < day(days)]
