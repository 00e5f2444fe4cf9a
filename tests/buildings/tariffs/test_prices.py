from datetime import date, time

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from buildings.errors import InputError
from buildings.tariffs.models import Period, Tariff
from buildings.tariffs.prices import currency_of, prices_per_kwh
from buildings.tariffs.reading import Prices
from buildings.tariffs.service import put_on_tariff, remove_prices, save_tariff, store_prices
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.factories import NOW, make_building


@pytest.fixture
def office(db):
    return make_building(country="GB", subdivision="ENG")


def period(start, end, price, weekdays=range(7), months=range(1, 13)):
    return Period(
        start=time(*start), end=time(*end), price_per_kwh=price, weekdays=[*weekdays], months=[*months]
    )


def enter(building, *periods, standard=0.25, **fields):
    tariff = Tariff(name="Flex", currency="GBP", standard_price_per_kwh=standard, **fields)
    save_tariff(building, tariff, periods, now=NOW)
    return tariff


def hourly(building, month, day):
    on = date(2025, month, day)
    return prices_per_kwh(building, Grid.of_days(on, on, building.timezone, 60)).tolist()


def test_without_a_tariff_there_are_no_prices(office):
    assert prices_per_kwh(office, Grid(NOW, 60, 2)) is None
    assert currency_of(office) is None


def test_periods_go_by_month_weekday_and_the_local_clock(office):
    enter(office, period((16, 30), (19,), 0.75, range(5), [5, 6]), holidays_as_sundays=True)

    assert hourly(office, 6, 11)[15:20] == [0.25, 0.5, 0.75, 0.75, 0.25]
    saturday, july, bank_holiday = hourly(office, 6, 14), hourly(office, 7, 1), hourly(office, 5, 26)
    assert set(saturday + july + bank_holiday) == {0.25}


def test_a_night_belongs_to_the_day_that_it_starts_on_and_follows_the_clocks(office):
    enter(office, period((23,), (6,), 0.1, [5]))

    assert hourly(office, 10, 25) == [0.25] * 23 + [0.1]
    assert hourly(office, 10, 26) == [0.1] * 7 + [0.25] * 18
    assert hourly(office, 3, 30) == [0.1] * 5 + [0.25] * 18


def test_uploads_lie_over_periods_and_each_other_until_removed(office):
    tariff, grid = enter(office, period((9,), (10, 30), 0.5), standard=None), Grid(NOW, 60, 3)
    for minutes, values in [(60, [0.25, np.nan, 0]), (30, [-0.75])]:
        prices = Prices(IntervalSeries.on_grid(Grid(NOW, minutes, len(values)), values), [])
        for _ in range(2):
            store_prices(tariff, prices, "prices.csv", now=NOW, user=None)

    assert_array_equal(prices_per_kwh(office, grid), [-0.25, np.nan, 0])
    assert tariff.files.count() == 2
    for file in tariff.files.all():
        remove_prices(file, now=NOW)
    assert_array_equal(prices_per_kwh(office, grid), [0.5, np.nan, np.nan])


def test_periods_may_not_overlap(office):
    with pytest.raises(InputError, match="“22:00 to 06:00” and “05:00 to 07:00” overlap"):
        enter(office, period((22,), (6,), 0.1, [6]), period((5,), (7,), 0.2, [0]))
    assert not Tariff.objects.exists()


def test_a_shared_tariff_follows_each_clock_and_goes_with_its_last_building(office):
    tariff, shop = enter(office, period((9,), (10,), 0.5)), make_building("shop", "Europe/Paris")
    put_on_tariff(shop, tariff, now=NOW)

    assert [prices_per_kwh(each, Grid(NOW, 60, 1))[0] for each in (office, shop)] == [0.5, 0.25]
    put_on_tariff(office, None, now=NOW)
    assert currency_of(shop) == "GBP"
    put_on_tariff(shop, None, now=NOW)
    assert not Tariff.objects.exists()
