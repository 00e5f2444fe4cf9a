import json
from dataclasses import replace
from datetime import UTC, date, datetime, time

import pytest

from forecasting.editable import InvalidRule
from forecasting.programmes.presets import DEFAULT, PRESETS
from forecasting.programmes.terms import RANGES, Terms, Window
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Grid


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_survives_json_and_owns_up_to_what_is_made_up(name):
    terms = PRESETS[name].terms

    assert Terms.from_json(json.loads(json.dumps(terms.to_json()))) == terms
    assert "made up" in terms.description.replace("-", " ")
    assert name == "default" or terms.description.startswith("Modelled on")


def test_the_default_may_call_at_any_hour():
    grid = Grid.of_days(date(2025, 10, 20), date(2025, 10, 27), "Europe/London", 15)

    assert DEFAULT.callable_in(grid, Calendar("Europe/London", "GB")).all()
    assert (DEFAULT.nomination_period, DEFAULT.notice_minutes, DEFAULT.longest_event_minutes) == (
        "day",
        60,
        360,
    )


@pytest.mark.parametrize("name", RANGES)
def test_a_figure_out_of_range_is_named(name):
    for value in (RANGES[name][0] - 1, RANGES[name][1] + 1):
        with pytest.raises(InvalidRule, match=f"^{name} must be from"):
            replace(DEFAULT, **{name: value})


@pytest.mark.parametrize(
    "change",
    [
        {"season_from": "02-30"},
        {"season_to": "5-1"},
        {"season_to": "W01-1"},
        {"currency": "usd"},
        {"longest_event_minutes": 10},
        {"windows": ()},
    ],
)
def test_terms_that_make_no_sense_are_refused(change):
    with pytest.raises(InvalidRule, match=next(iter(change))):
        replace(DEFAULT, **change)


@pytest.mark.parametrize(
    ("one", "other", "overlap"),
    [
        (Window(time(8), time(12)), Window(time(12), time(16)), False),
        (Window(time(8), time(12)), Window(time(11), time(16)), True),
        (Window(time(8), time(12), (0,)), Window(time(8), time(12), (1,)), False),
        (Window(time(22), time(2), (6,)), Window(time(1), time(3), (0,)), True),
        (Window(time(22), time(2), (0,)), Window(time(1), time(3), (0,)), False),
        (Window(), Window(), True),
    ],
)
def test_windows_overlap_across_midnight_and_the_weeks_end(one, other, overlap):
    assert one.overlaps(other) == other.overlaps(one) == overlap
    if overlap:
        with pytest.raises(InvalidRule, match="must not overlap"):
            replace(DEFAULT, windows=(one, other))


def test_a_window_past_midnight_belongs_to_the_day_and_season_in_which_it_opened():
    night = Window(time(23), time(1))
    terms = replace(DEFAULT, season_from="11-01", season_to="02-28", windows=(night,))
    grid = Grid(datetime(2025, 2, 28, 22, tzinfo=UTC), 60, 27)
    days = terms.window_days(night, grid, Calendar("UTC"))

    assert days == [None, date(2025, 2, 28), date(2025, 2, 28), *[None] * 24]
    assert Window.from_key(night.key) == night
