from datetime import date

import pytest

from forecasting.series.calendars import Calendar, DayKind, check_region

ST_ANDREWS_DAY = date(2023, 11, 30)
CHRISTMAS = date(2023, 12, 25)


def test_a_subdivision_has_holidays_of_its_own():
    assert "Andrew" in Calendar("Europe/London", "GB", "SCT").holiday_name(ST_ANDREWS_DAY)
    assert Calendar("Europe/London", "GB", "ENG").holiday_name(ST_ANDREWS_DAY) is None


def test_an_unknown_subdivision_uses_the_country_alone():
    assert Calendar("Asia/Bangkok", "TH", "10").holiday_name(date(2018, 12, 10)) == "Constitution Day"


@pytest.mark.parametrize("country", ["", "XX", "utils"])
def test_an_unknown_country_has_no_holidays(country):
    assert Calendar("UTC", country).holiday_name(CHRISTMAS) is None


def test_holidays_and_closed_days_count_as_sundays():
    calendar = Calendar("Europe/London", "GB", "ENG", frozenset({date(2023, 12, 28)}))

    kinds = calendar.label_days(CHRISTMAS, 8).kinds

    work, saturday, sunday = DayKind
    assert kinds.tolist() == [sunday, sunday, work, sunday, work, saturday, sunday, sunday]
    assert calendar.holiday_name(date(2023, 12, 28)) == "Closed"


@pytest.mark.parametrize(("country", "subdivision"), [("", ""), ("US", ""), ("us", "ca")])
def test_known_and_blank_regions_pass(country, subdivision):
    assert check_region(country, subdivision) is None


@pytest.mark.parametrize(
    ("country", "subdivision", "message"),
    [
        ("XX", "", "country 'XX'"),
        ("GB", "KENT", "'KENT' of GB. Use one of ENG"),
        ("", "CA", "needs a country"),
    ],
)
def test_an_unknown_region_is_named(country, subdivision, message):
    with pytest.raises(ValueError, match=message):
        check_region(country, subdivision)
