from datetime import UTC, date, datetime

import numpy as np
import pytest

from buildings.demo.loads import simulate
from buildings.demo.sites import ESTABLISHED, newcomer
from buildings.metering.models import Meter
from forecasting.series.grid import Grid

SITES = {site.site: site for site in ESTABLISHED}


def total_kw(site, grid):
    return simulate(site, grid, np.zeros(grid.count, dtype=bool))[Meter.Kind.TOTAL].values


def noon_kw(site, day):
    grid = Grid.of_days(day, day, "Europe/London", 60)
    return total_kw(SITES[site], grid)[12]


@pytest.mark.parametrize("site", ["quillgate-house", "zandermeer-dairy", "sunnerby-solar-depot"])
def test_a_reading_is_the_same_alone_or_in_a_batch_across_a_clock_change(site):
    grid = Grid(datetime(2026, 10, 24, 20, tzinfo=UTC), 60, 36)

    one_by_one = [total_kw(SITES[site], Grid(grid.start_of(hour), 60, 1))[0] for hour in range(grid.count)]

    assert one_by_one == total_kw(SITES[site], grid).tolist()


def test_an_office_rests_on_sundays_and_holidays():
    tuesday, sunday, easter_monday = (noon_kw("quillgate-house", date(2026, 4, day)) for day in (7, 5, 6))

    assert max(sunday, easter_monday) < tuesday / 2


def test_the_solar_depot_exports_in_summer_only():
    site = "sunnerby-solar-depot"

    assert noon_kw(site, date(2026, 6, 21)) < 0 < noon_kw(site, date(2026, 12, 21))


def test_every_newcomer_has_its_own_site_id():
    assert len({newcomer(number).site for number in range(50)} - SITES.keys()) == 50
