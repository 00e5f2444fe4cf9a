from dataclasses import replace
from datetime import date

import pytest

from buildings.errors import InputError
from buildings.portfolio.models import Programme
from buildings.programmes.enrolments import save_enrolment
from buildings.programmes.in_force import terms_on, terms_through
from buildings.programmes.models import Enrolment
from buildings.programmes.versions import add_programme, first_open_day, set_terms
from forecasting.programmes.presets import DEFAULT, PRESETS
from tests.factories import NOW, make_building

pytestmark = pytest.mark.django_db


def change(programme, day, terms=DEFAULT, **more):
    return set_terms(programme, terms, first_day=day, **{"reason": "Why"} | more, by=None, now=NOW)


def test_a_preset_brings_its_clock_interval_and_terms():
    programme = add_programme("Winter", "dfs", by=None, now=NOW)

    assert (programme.timezone, programme.interval_minutes) == ("Europe/London", 30)
    assert terms_on(programme, date(2019, 1, 1)) == (1, PRESETS["dfs"].terms)
    with pytest.raises(InputError, match="already a programme"):
        add_programme("Winter", "cbp", by=None, now=NOW)


def test_the_latest_version_that_has_begun_is_in_force():
    programme = Programme.default()
    change(programme, date(2025, 7, 3))
    change(programme, date(2025, 7, 2), replace(DEFAULT, currency="GBP"))
    in_force = terms_through(programme, date(2025, 7, 1), date(2025, 7, 3))

    assert [each.number for each in in_force.values()] == [0, 2, 2]
    assert in_force == {day: terms_on(programme, day) for day in in_force}


@pytest.mark.parametrize(
    ("more", "message"),
    [({"seen_number": 0}, "Someone else"), ({"reason": " "}, "Give a reason"), ({}, "first of a month")],
)
def test_a_change_is_refused_with_its_cause(more, message):
    programme = add_programme("Summer", "cbp", by=None, now=NOW)

    with pytest.raises(InputError, match=message):
        change(programme, date(2025, 7, 2), **more)
    assert first_open_day(programme, DEFAULT, NOW) == date(2025, 7, 1)


def test_a_buildings_enrolments_may_touch_but_not_overlap():
    fields = {"building": make_building(), "programme": Programme.default()}
    save_enrolment(Enrolment(**fields, first_day=date(2025, 1, 1), last_day=date(2025, 6, 30)))
    save_enrolment(Enrolment(**fields, first_day=date(2025, 7, 1)))

    for first_day, last_day in [(date(2024, 1, 1), date(2025, 1, 1)), (date(2030, 1, 1), None)]:
        with pytest.raises(InputError, match="already enrolled"):
            save_enrolment(Enrolment(**fields, first_day=first_day, last_day=last_day))
    with pytest.raises(InputError, match="before the first"):
        save_enrolment(Enrolment(**fields, first_day=date(2020, 1, 2), last_day=date(2020, 1, 1)))
    assert Enrolment.objects.count() == 2
