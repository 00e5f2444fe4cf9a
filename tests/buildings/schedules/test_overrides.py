from datetime import date

import pytest
from numpy.testing import assert_array_equal

from buildings.errors import InputError
from buildings.schedules.overrides import freeze_early, override
from buildings.schedules.planning import plan_and_save
from tests.factories import DAY, HOUR, NOW, send


@pytest.fixture
def draft(building):
    return building.schedules.get(day=date(2025, 6, 12))


@pytest.fixture
def change(draft, staff):
    def change(first_hour=9, end_hour=12, **given):
        period = {"start": draft.start + first_hour * HOUR, "end": draft.start + end_hour * HOUR}
        usual = {"kw": 50, "reason": "Maintenance", "seen_version": draft.version, "by": staff, "now": NOW}
        override(draft, **period | usual | given)
        draft.refresh_from_db()

    return change


def test_an_override_outlasts_new_forecasts_and_freezes(building, draft, change):
    change()

    send(building, NOW - 42 * DAY, NOW + HOUR, scale=2)
    plan_and_save(building, NOW + HOUR)

    draft.refresh_from_db()
    assert draft.is_frozen
    assert_array_equal(draft.scheduled_kw[9:12], 50)
    assert draft.scheduled_kw[12] == draft.firm_kw[12] > 350


def test_handing_back_to_the_forecast_keeps_the_record(draft, change, staff):
    change()
    change(10, 11, kw=None, reason="Shorter than planned")

    assert_array_equal(draft.scheduled_kw[9:12], [50, draft.firm_kw[10], 50])
    assert list(draft.overrides.values_list("version", "reason", "made_by")) == [
        (2, "Maintenance", staff.pk),
        (3, "Shorter than planned", staff.pk),
    ]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"now": NOW + HOUR}, "frozen"),
        ({"seen_version": 0}, "Someone else"),
        ({"reason": " "}, "reason"),
        ({"kw": -1}, "from 0"),
        ({"kw": float("nan")}, "from 0"),
        ({"end_hour": 25}, "within the schedule's day"),
        ({"end_hour": 9}, "end after it starts"),
    ],
)
def test_a_refused_override_changes_nothing(draft, change, given, message):
    with pytest.raises(InputError, match=message):
        change(**given)

    draft.refresh_from_db()
    assert_array_equal(draft.scheduled_kw, draft.firm_kw)
    assert not draft.overrides.exists()


def test_a_draft_frozen_early_stays_as_it_was(building, draft, staff):
    promised_kw = draft.scheduled_kw

    assert freeze_early(building.schedules.filter(day__lte=draft.day), by=staff, now=NOW) == 1
    send(building, NOW - 42 * DAY, NOW + HOUR, scale=2)
    plan_and_save(building, NOW + HOUR)

    draft.refresh_from_db()
    assert (draft.frozen_at, draft.frozen_by) == (NOW, staff)
    assert_array_equal(draft.scheduled_kw, promised_kw)
