from datetime import date

import pytest

from forecasting.series.calendars import Calendar, DayKind, check_region, countries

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


@pytest.mark.parametrize("spelling", ["SCT", "sct", "GB-SCT", "Scotland"])
def test_a_subdivision_may_be_a_code_or_a_name(spelling):
    assert check_region("GB", spelling) is None
    assert Calendar("Europe/London", "GB", spelling).label_days(ST_ANDREWS_DAY, 1).holidays.all()


@pytest.mark.parametrize(
    ("country", "subdivision", "monday", "places"),
    [
        ("", "", date(2025, 2, 10), [0, 1, 2, 3, 4, 5, 6]),
        ("IL", "", date(2025, 2, 10), [1, 2, 3, 4, 5, 6, 0]),
        ("AE", "", date(2021, 2, 8), [1, 2, 3, 4, 5, 6, 0]),  # It moved its weekend in 2022.
        ("AE", "", date(2022, 2, 7), [0, 1, 2, 3, 4, 5, 6]),
        ("MY", "Kelantan", date(2025, 2, 17), [1, 2, 3, 4, 5, 6, 0]),
        ("BN", "", date(2025, 2, 10), [0, 1, 2, 3, 5, 4, 6]),  # Friday and Sunday.
        ("IR", "", date(2025, 2, 17), [2, 3, 4, 5, 6, 0, 1]),  # Friday alone.
        ("CN", "", date(2025, 4, 21), [0, 1, 2, 3, 4, 5, 4]),  # A Sunday worked for the May holiday.
    ],
)
def test_days_take_their_place_in_the_regions_own_week(country, subdivision, monday, places):
    labels = Calendar("UTC", country, subdivision).label_days(monday, 7)

    assert labels.like_weekdays.tolist() == places
    assert (labels.kinds == DayKind.WORKING).tolist() == [place < 5 for place in places]
    assert labels.weekdays.tolist() == list(range(7))


def test_labels_run_on_over_new_years():
    labels = Calendar("UTC", "GB").label_days(CHRISTMAS, 800)

    assert labels.places_in_week.tolist() == labels.weekdays.tolist()


def test_countries_are_listed_by_name():
    assert (countries()["GB"], countries()["SA"]) == ("United Kingdom", "Saudi Arabia")
