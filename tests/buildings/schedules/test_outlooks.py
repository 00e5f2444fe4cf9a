from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from buildings.forecasts.models import ForecastRun
from buildings.jobs.models import Job
from buildings.portfolio.models import Outage
from buildings.schedules import triggers
from buildings.schedules.declarations import declare
from buildings.schedules.models import Outlook
from buildings.schedules.months import Window, month_outlook
from buildings.schedules.outlooks import make_outlooks
from forecasting.series.calendars import Calendar
from forecasting.series.grid import local_midnight
from tests.buildings.schedules.portfolios import send_noisy
from tests.factories import DAY, HOUR, NOW, make_building, run_jobs

pytestmark = pytest.mark.django_db
LONDON = Calendar("Europe/London")
JULY = date(2025, 7, 1), date(2025, 7, 31)


def with_readings(site, days=120):
    return send_noisy(make_building(site), NOW - days * DAY, NOW).building


def work(now=NOW):
    for _ in ("make", "pool"):
        triggers.request_due_outlooks(now)
        run_jobs(now)


def july(calendar=LONDON, **window):
    return month_outlook(Outlook.objects.all(), *JULY, Window(**window), calendar)


def test_the_workers_make_a_pooled_outlook_to_the_end_of_next_month():
    for site in ("north", "south", "east"):
        with_readings(site, days=300)
    work()
    month = july()

    assert month.hour_count == 23 * 4
    assert month.in_window.expected_kw == pytest.approx(600, rel=0.05)
    assert month.in_window.firm_kw < month.in_window.expected_kw
    assert min(day.in_window.pooling_gain_kw for day in month.days[:14]) > 0
    assert month.in_window.firm_kw == min(day.in_window.firm_kw for day in month.days if day.counts)
    assert sum(each.share_kw for each in month.buildings) == pytest.approx(month.in_window.firm_kw)
    assert july(working_days_only=False).in_window.firm_kw < 300 < month.in_window.firm_kw
    assert july(Calendar("Europe/London", "US")).hour_count == 22 * 4  # Independence Day.
    assert not ForecastRun.objects.exists()


def test_it_is_made_once_a_day_and_a_few_buildings_at_a_time():
    with_readings("first", days=20)
    for hours in (0, 12, 24):
        work(NOW + hours * HOUR)
    assert Job.objects.filter(kind=triggers.OUTLOOK).count() == 2

    for number in range(15):
        with_readings(f"more-{number}", days=1)
    for _ in range(2):
        triggers.request_due_outlooks(NOW + DAY)
    assert Job.objects.filter(kind=triggers.OUTLOOK, state="queued").count() == 10


def test_a_declared_outage_renews_it_and_leaves_nothing_firm_all_month(staff):
    building, start = with_readings("office"), local_midnight(date(2025, 7, 15), "Europe/London")
    work()

    declare(Outage(resource=building.resources.get(), start=start, end=start + DAY), by=staff, now=NOW)
    run_jobs(NOW)

    assert (july().in_window.firm_kw, july().tightest_at) == (0, start + 14 * HOUR)


def test_it_rests_on_no_load_after_its_origin():
    building = with_readings("office")
    (before,) = make_outlooks(building, NOW)

    send_noisy(building, NOW, NOW + 5 * DAY, scale=3)
    (after,) = make_outlooks(building, NOW)

    assert_array_equal(after.own_firm_kw, before.own_firm_kw)
    assert after.packed_errors == before.packed_errors


def test_a_month_that_it_does_not_reach_is_unknown_and_not_zero():
    with_readings("office")
    work()

    month = month_outlook(Outlook.objects.all(), date(2025, 8, 1), date(2025, 8, 31), Window(), LONDON)

    assert np.isnan(month.in_window.firm_kw)
    assert month.tightest_at is None
