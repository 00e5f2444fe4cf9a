from datetime import UTC, date, datetime

import pytest

from forecasting.series.grid import Grid, floor_to_interval


@pytest.mark.parametrize(
    ("day", "hours"), [(date(2025, 3, 30), 23), (date(2025, 6, 1), 24), (date(2025, 10, 26), 25)]
)
def test_a_day_follows_the_clock_change(day, hours):
    assert Grid.of_days(day, day, "Europe/London", 60).count == hours


def test_a_day_without_a_midnight_starts_when_the_clocks_jump():
    grid = Grid.of_days(date(2024, 9, 8), date(2024, 9, 8), "America/Santiago", 60)

    assert (grid.start, grid.count) == (datetime(2024, 9, 8, 4, tzinfo=UTC), 23)


def test_hours_are_counted_on_the_local_clock():
    moment = datetime(2025, 6, 1, 12, 10, tzinfo=UTC)

    assert floor_to_interval(moment, 60, "Asia/Kathmandu") == datetime(2025, 6, 1, 11, 15, tzinfo=UTC)


def test_a_period_touches_the_intervals_that_it_overlaps():
    grid = Grid(datetime(2025, 6, 1, tzinfo=UTC), 60, 4)
    period = (datetime(2025, 6, 1, 1, 30, tzinfo=UTC), datetime(2025, 6, 1, 3, tzinfo=UTC))

    assert grid.touched_by([period]).tolist() == [False, True, True, False]
