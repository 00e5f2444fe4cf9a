"""Numbers, CSV cells and chart parts, on their own."""

from datetime import date, timedelta

import numpy as np
import pytest

from forecasting.series.grid import Grid
from portal.charts.figures import TimeChart, wall_clock
from portal.ui.downloads import csv_cell
from portal.ui.formatting import UNKNOWN, duration, energy, power, small_power
from tests.factories import NOW


@pytest.mark.parametrize(
    ("kw", "text"),
    [
        (np.nan, UNKNOWN),
        (-0.001, "0 kW"),
        (0.04, "0.04 kW"),
        (0.125001, "0.13 kW"),
        (0.5, "0.5 kW"),
        (0.998, "1.0 kW"),
        (9.96, "10 kW"),
        (-1234.5, "\N{MINUS SIGN}1,234 kW"),
        (25_340, "25.3 MW"),
    ],
)
def test_power_is_rounded_as_a_person_would(kw, text):
    assert power(kw) == text


@pytest.mark.parametrize(
    ("amount", "text"),
    [(None, UNKNOWN), (0.0, "0 kW"), (0.0024, "2.4 W"), (0.08, "80 W"), (0.9998, "1.0 kW")],
)
def test_an_appliances_power_and_energy_are_in_a_unit_that_suits_them(amount, text):
    assert (small_power(amount), energy(amount)) == (text, text.replace("W", "Wh"))


@pytest.mark.parametrize(("kw", "decimals"), [(0.08, 3), (2.5, 2), (40, 1), (-900, 0)])
def test_a_chart_gives_about_three_figures_on_hover(kw, decimals):
    chart = TimeChart(Grid(NOW, 60, 2), "UTC", "Load")
    chart.line("Metered", np.array([kw, np.nan]), "actual")

    assert chart.figure()["data"][0]["hovertemplate"] == f"%{{y:,.{decimals}f}} kW"


@pytest.mark.parametrize(
    ("minutes", "text"), [(-5, "0 min"), (135, "2 h 15 min"), (1530, "25 h"), (4400, "3 days")]
)
def test_durations_lose_detail_as_they_grow(minutes, text):
    assert duration(timedelta(minutes=minutes)) == text


@pytest.mark.parametrize("text", ["=A1", "+1", "-1", "@sum", "\tx", "\rx", "\0x", "  =A1"])
def test_text_that_a_spreadsheet_would_run_is_quoted(text):
    assert csv_cell(text) == f"'{text}"


@pytest.mark.parametrize(
    ("value", "cell"), [(-12.5, "-12.5"), (-3, "-3"), (100.0, "100"), (-0.0, "0"), (np.nan, "")]
)
def test_numbers_stay_numeric_and_unknown_stays_blank(value, cell):
    assert csv_cell(value) == cell


@pytest.mark.parametrize("day", [date(2025, 3, 30), date(2025, 10, 26)])
def test_chart_time_never_runs_backwards_when_the_clocks_change(day):
    times = wall_clock(Grid.of_days(day, day, "Europe/London", 15).start_minutes, "Europe/London")

    assert times == sorted(set(times))
    assert (times[0], times[-1]) == (f"{day} 00:00", f"{day} 23:45")


def test_a_gap_breaks_lines_and_bands_and_a_lone_reading_gets_a_dot():
    values = np.array([1, 2, np.nan, 4, np.nan])
    chart = TimeChart(Grid(NOW, 60, 5), "UTC", "Load")
    chart.line("Load", values, "actual")
    chart.band("Range", values, values + 1, "range")
    line, band = chart.figure()["data"]

    assert line["y"] == [1, 2, None, 4, None]
    assert np.flatnonzero(line["marker"]["size"]).tolist() == [3]
    assert band["y"] == [2, 3, 2, 1, None, 5, 4, None]
