import numpy as np
import pandas as pd
import pytest

from forecasting import InputError, backtest, baseline, forecast

EVENT = ("2024-01-31 14:00", "2024-01-31 16:00")


def with_second_time(kw, moment):
    return kw.set_axis(kw.index.delete(1).as_unit("us").insert(1, moment))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda kw: kw.to_frame(), "must be a pandas Series.*not DataFrame"),
        (lambda kw: kw.tolist(), "not list"),
        (lambda kw: kw[:1], "two or more rows"),
        (lambda kw: kw.reset_index(drop=True), "must hold times"),
        (lambda kw: kw.tz_localize(None), "no time zone.*tz_localize"),
        (lambda kw: kw.tz_convert("UTC"), "does not tell the building's time zone"),
        (lambda kw: kw.tz_convert("+01:00"), "does not tell the building's time zone"),
        (lambda kw: pd.concat([kw, kw[3:4]]), "several rows for 2024-01-01 01:30"),
        (lambda kw: with_second_time(kw, pd.NaT), "blank time"),
        (lambda kw: with_second_time(kw, kw.index[1] + pd.Timedelta("1s")), "not a whole minute"),
        (lambda kw: with_second_time(kw, kw.index[1] + pd.Timedelta("5min")), "interval is 30 minutes"),
        (lambda kw: with_second_time(kw, kw.index[1].replace(year=1970)), "outside 1980"),
        (lambda kw: kw.resample("D").mean(), "1,440 minutes apart"),
        (lambda kw: kw.astype(str), "must hold numbers"),
        (lambda kw: kw > 60, "must hold numbers"),
        (lambda kw: kw * np.nan, "no readings"),
        (lambda kw: kw.fillna(np.inf), "inf at 2024-01-11 10:00.*too large"),
    ],
)
def test_a_bad_load_is_refused_by_each_function(table, spoil, message):
    for ask in (forecast, backtest, lambda kw: baseline(kw, [EVENT], method="pjm")):
        with pytest.raises(InputError, match=message):
            ask(spoil(table.kw))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.temp_c, "must be a DataFrame"),
        (lambda table: table.rename(columns={"temp_c": "temp"}), "no column temp_c"),
        (lambda table: table[["temp_c", "temp_c"]], "two columns named temp_c"),
        (lambda table: table.tz_localize(None), r"weather\['temp_c'\] has no time zone"),
        (lambda table: table.fillna(-999), "-999 at .* no air temperature"),
        (lambda table: table[::6], "evenly spaced"),
    ],
)
def test_bad_weather_is_refused(table, spoil, message):
    with pytest.raises(InputError, match=message):
        forecast(table.kw, weather=spoil(table))


@pytest.mark.parametrize(
    ("ask", "options", "message"),
    [
        (forecast, {"timezone": "Europe/Londres"}, "such as Europe/London"),
        (forecast, {"timezone": 1}, "Unknown time zone"),
        (forecast, {"country": "Atlantis"}, "No public holidays"),
        (forecast, {"country": ["GB"]}, "must be text"),
        (forecast, {"model": "prophet"}, "no model 'prophet'.*ridge"),
        (forecast, {"interval_minutes": "15min"}, "whole number"),
        (forecast, {"interval_minutes": 0}, "whole number"),
        (forecast, {"weather_known": "no"}, "True or False"),
        (forecast, {"weather_known": True}, "needs temperatures"),
        (forecast, {"origin": "01/02/2024"}, "origin must be written like"),
        (forecast, {"origin": pd.NaT}, "origin must be written like"),
        (forecast, {"origin": "9999-12-31"}, "from 1980 to 2200"),
        (forecast, {"origin": "2024-03-31 01:30"}, "clocks change"),
        (forecast, {"end": "2024-02-01"}, "after the origin, 2024-02-05"),
        (forecast, {"end": "2025-02-01"}, "at most 62 days"),
        (forecast, {"exclusions": ["2024-01-30"]}, "pairs"),
        (backtest, {"horizon": "month"}, "no horizon 'month'"),
        (backtest, {"gate": "25:00"}, "time of day"),
        (backtest, {"gate": "10:00", "horizon": "week"}, "only with horizon='day'"),
        (backtest, {"horizon": "hour", "interval_minutes": 45}, "divide an hour"),
        (backtest, {"first_day": "2024-02-01 10:00"}, "must be a local day"),
        (backtest, {"first_day": "2024-02-02", "last_day": "2024-02-01"}, "no whole days"),
        (baseline, {"events": [EVENT], "method": "guess"}, "no method 'guess'.*around"),
    ],
)
def test_a_bad_option_is_refused(table, ask, options, message):
    with pytest.raises(InputError, match=message):
        ask(table.kw, **options)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([], "is empty"),
        (EVENT, "pairs"),
        ("events.csv", "pairs"),
        (pd.DataFrame([EVENT], columns=["from", "to"]), "columns start and end"),
        (pd.DataFrame({"site": ["a", "b"], "start": EVENT[0], "end": EVENT[1]}), "several sites"),
        ([EVENT[::-1]], "does not end after it starts"),
        ([(EVENT[0], None)], "must be written like"),
        ([(EVENT[0], "2024-02-02")], "over 24 hours"),
        ([(EVENT[0], "2024-01-31 15:59:59")], "whole minutes"),
    ],
)
def test_bad_events_are_refused(table, events, message):
    with pytest.raises(InputError, match=message):
        baseline(table.kw, events, method="pjm")
