import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from forecasting import DataWarning, InputError, backtest, baseline, forecast
from tests.forecasting.synthetic import ZONE

EVENT = ("2024-01-31 14:00", "2024-01-31 16:00")


@pytest.mark.parametrize(
    ("last_reading", "first", "last"),
    [("02-04 23:30", "02-05 00:00", "02-05 23:00"), ("02-01 09:00", "02-01 09:00", "02-02 23:00")],
)
def test_a_forecast_runs_from_the_last_reading_through_the_next_whole_day(table, last_reading, first, last):
    ahead = forecast(table.kw[: f"2024-{last_reading}"])

    assert ahead.index[[0, -1]].strftime("%m-%d %H:%M").tolist() == [first, last]
    assert ahead.kw.between_time("12:00", "12:00").iloc[-1] == pytest.approx(92, abs=8)
    assert ((ahead.p10 < ahead.kw) & (ahead.kw < ahead.p90)).all()


def test_a_day_on_which_the_clocks_change_has_its_own_hours(table):
    load_kw = table.kw.shift(freq="55D")  # To end as 31 March begins.

    assert len(forecast(load_kw)) == 23


def test_a_forecast_is_the_backtests_from_the_same_origin(table):
    rows = backtest(table.kw, first_day="2024-01-31", last_day="2024-01-31", gate="10:00", weather=table)

    ahead = forecast(table.kw, origin="2024-01-30 10:00", weather=table)

    assert_frame_equal(ahead.loc["2024-01-31"], rows[list(ahead)])
    assert rows.actual_kw.tolist() == pytest.approx(table.kw["2024-01-31"].resample("h").mean().tolist())
    assert rows.persistence_kw.tolist() == pytest.approx(table.kw["2024-01-24"].resample("h").mean().tolist())


def test_a_forecast_learns_nothing_from_its_origin_on(table):
    origin, spoilt = "2024-01-30 10:00", table.copy()
    spoilt[origin:] *= 2

    usual = forecast(table.kw, origin=origin, weather=table)

    assert_frame_equal(forecast(spoilt.kw, origin=origin, weather=spoilt), usual)
    assert_frame_equal(forecast(table.kw[:"2024-01-30 09:30"], weather=table[:"2024-01-30 09:30"]), usual)
    assert not forecast(table.kw, origin=origin, weather=table, weather_known=True).equals(usual)


def test_a_baseline_learns_nothing_from_its_event_or_later_days(table):
    spoilt_kw = table.kw.copy()
    spoilt_kw["2024-01-31 14:00":"2024-01-31 15:30"] = 1
    spoilt_kw["2024-02-01":] = 1

    usual, spoilt = (baseline(kw, [EVENT], method="around") for kw in (table.kw, spoilt_kw))

    assert spoilt.baseline_kw.tolist() == usual.baseline_kw.tolist()
    assert spoilt.actual_kw.tolist() == [1] * 4


@pytest.mark.parametrize(
    "answer",
    [
        lambda kw, **options: forecast(kw, origin="2024-01-31", **options).kw,
        lambda kw, **options: baseline(kw, [EVENT], method="10-of-10", **options).baseline_kw,
    ],
)
def test_nothing_is_learnt_from_an_exclusion(table, answer):
    closed_kw, exclusions = table.kw.mask(table.index.day == 30, table.kw / 2), [("2024-01-30", "2024-01-31")]

    assert answer(closed_kw, exclusions=exclusions).equals(answer(table.kw, exclusions=exclusions))
    assert not answer(closed_kw).equals(answer(table.kw))


def test_the_form_of_the_series_does_not_matter_and_it_is_left_alone(table):
    other = table.kw.dropna().sample(frac=1, random_state=0).astype("Float64").tz_convert("Asia/Tokyo")
    other.index = other.index.as_unit("ns")
    before = other.copy()

    assert_frame_equal(forecast(other, timezone=ZONE, subdivision=np.nan), forecast(table.kw))
    assert other.equals(before)


def test_the_form_of_the_events_does_not_matter(table):
    stamped = pd.DataFrame([EVENT] * 2, columns=["start", "end"]).apply(pd.to_datetime)
    abroad = [("2024-01-31T15:00+01:00", pd.Timestamp("2024-01-31 11:00", tz="America/New_York"))]

    for events in (stamped, abroad):
        assert_frame_equal(
            baseline(table.kw, events, method="pjm"), baseline(table.kw, [EVENT], method="pjm")
        )


def test_a_short_history_gets_persistence_and_a_warning_at_the_callers_line(table):
    with pytest.warns(DataWarning, match="persistence, not blend. The model needs 14 days") as caught:
        ahead = forecast(table.kw[:"2024-01-08"])
    with pytest.warns(DataWarning, match="2 for too little data"):
        backtest(table.kw[:"2024-01-08"])

    assert set(ahead.model) == {"persistence"}
    assert caught[0].filename == __file__


def test_an_event_without_a_baseline_is_blank_and_says_why(table):
    with pytest.warns(DataWarning, match="2024-01-03 14:00.*There is no baseline. It needs 5"):
        rows = baseline(table.kw, [EVENT, ("2024-01-03 14:00", "2024-01-03 15:00")], method="around")

    assert rows.baseline_kw.isna().tolist() == [True] * 2 + [False] * 4


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda kw: forecast(kw, origin="2023-12-01"), "no usable readings to forecast from"),
        (lambda kw: forecast(kw, origin="2024-06-01"), "no usable readings since 5 Feb 2024"),
        (lambda kw: backtest(kw[:48]), "no whole days"),
        (lambda kw: backtest(kw, first_day="2023-01-01", last_day="2023-01-02"), "runs from 2024-01-01"),
        (lambda kw: baseline(kw["2024-01-29":], [EVENT], method="around"), "none of the events.*needs 5"),
    ],
)
def test_too_little_history_for_any_answer_is_an_error(table, ask, message):
    with pytest.raises(InputError, match=message):
        ask(table.kw)
