import math
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from benchmarks import __main__ as command
from benchmarks.baselines import li, targets, with_drmeter
from benchmarks.baselines.comparison import comparison_table
from benchmarks.baselines.contestants import Result
from benchmarks.baselines.li_models import MODELS
from benchmarks.baselines.samples import Placebos
from benchmarks.baselines.shed import CURTAILED_SITE, mean_sheds_kw
from benchmarks.baselines.timing import mean_cpu_ms
from forecasting.baselines.learnt.lagged_forest import LaggedForest
from forecasting.baselines.record import Record
from forecasting.baselines.result import NoBaseline
from forecasting.series.calendars import Calendar
from tests.forecasting.synthetic import ZONE, at, changed, office


def scores(event_error, **more):
    return {"event_error": event_error, "rrmse": 0.1, "median_bias": 0.005, "answered": 1.0, **more}


@pytest.fixture
def placebos(tmp_path):
    """Six meters whose load is the day of the year, and six events."""
    folder, sites = tmp_path / "whole", [f"site{number}" for number in range(6)]
    folder.mkdir()
    hours = pd.date_range("2025-01-01", "2025-04-30 23:00", freq="h", tz=ZONE)
    meter = pd.DataFrame({"timestamp": hours, "kw": hours.day_of_year, "temp_c": 10.0})
    for site in sites:
        meter.to_csv(folder / f"{site}.csv", index=False)
    files = [f"{site}.csv" for site in sites]
    pd.DataFrame({"site": sites, "file": files, "timezone": ZONE}).to_csv(folder / "sites.csv", index=False)
    starts = pd.date_range("2025-03-01 14:00", periods=6, freq="10D")
    events = pd.DataFrame({"start": starts, "end": starts + timedelta(hours=3)})
    events.to_csv(folder / "placebo_events.csv", index=False)
    return Placebos("small", folder)


def test_a_draw_depends_on_its_seed_and_is_spread_over_the_lists(placebos, tmp_path):
    first, again, other = (
        placebos.drawn(3, 2, seed, tmp_path / str(number)) for number, seed in enumerate([0, 0, 1])
    )

    assert first.sites.equals(again.sites)
    assert first.events.equals(again.events)
    assert not first.sites.equals(other.sites)
    assert [int(site[-1]) // 2 for site in first.sites.site] == [0, 1, 2]
    assert [start < "2025-03-25" for start in first.events.start] == [True, False]
    assert all((first.folder / file).exists() for file in first.sites.file)


def test_a_draw_of_more_than_there_is_takes_all(placebos, tmp_path):
    sample = placebos.drawn(99, 99, 0, tmp_path / "sample")

    assert sample.sites.equals(placebos.sites)
    assert sample.events.equals(placebos.events)


def test_the_peer_learns_from_45_earlier_days_without_their_events(placebos):
    seen = []

    def latest_kw(past, temp_c):
        seen.append(set(past.observed.dropna()))
        return pd.Series(past.observed.iloc[-1], temp_c.index)

    events = pd.read_csv(placebos.events_file, parse_dates=["start", "end"])
    rows = list(with_drmeter.baselines(latest_kw, placebos.folder, events))

    assert seen[2] == set(range(35, 80)) - {60, 70}  # The third event is on day 80.
    assert rows[2].baseline_kw.tolist() == [79] * 3
    assert rows[2].timestamp[0] == pd.Timestamp("2025-03-21 14:00", tz=ZONE)


def test_without_history_the_peer_leaves_an_event_unanswered(placebos):
    events = pd.DataFrame(
        {"start": [pd.Timestamp("2025-01-01 14:00")], "end": [pd.Timestamp("2025-01-01 16:00")]}
    )

    rows = next(with_drmeter.baselines(lambda past, temp_c: temp_c, placebos.folder, events))

    assert rows.baseline_kw.isna().tolist() == [True, True]


def test_errors_are_measured_against_the_better_yardstick():
    by_method = {
        "pjm": scores(0.05),
        "caiso": scores(0.04),
        "around": scores(0.03, band=0.9),
        "before": scores(0.032, band=0.8),
    }

    missed = {each.name: each.value for each in targets.accuracy_figures("us", by_method) if not each.met}

    assert missed == pytest.approx(
        {"us around event_error over the better of pjm and caiso": 0.75, "us around band ceiling": 0.9}
    )


def test_the_slowest_day_matching_rule_is_the_one_held_to_the_limit():
    cpu_ms = dict.fromkeys(targets.FAST_METHODS, 5.0) | {"ercot": 21.0, "around": 60.0}

    assert [(each.value, each.met) for each in targets.speed_figures("us", cpu_ms)] == [
        (21, False),
        (60, True),
    ]


def test_timing_lays_out_each_event_afresh_and_counts_a_refusal():
    layouts = []

    def refuse(case):
        layouts.append(case.layout)
        raise NoBaseline

    record = Record(office(10), Calendar(ZONE), ((at(7, 14), at(7, 16)), (at(8, 14), at(8, 16))))

    assert mean_cpu_ms(refuse, [record]) > 0
    assert layouts[0] is not layouts[1]


@pytest.mark.parametrize(
    ("last_kw", "found_kw", "met"), [(102, 21, True), (90, 15, False), (None, math.nan, False)]
)
def test_the_shed_is_set_beside_the_normal_run(tmp_path, last_kw, found_kw, met):
    stamps = ["2017-08-03T14:00:00-06:00", "2017-08-03T14:05:00-06:00"]
    pd.DataFrame({"timestamp": stamps, "kw": 100}).to_csv(tmp_path / "normal.csv")
    rows = {"site": [CURTAILED_SITE, CURTAILED_SITE, "other"], "timestamp": [*stamps, stamps[0]]}
    pd.DataFrame({**rows, "baseline_kw": [100, last_kw, 500], "actual_kw": 80}).to_csv(tmp_path / "out.csv")

    sheds_kw = mean_sheds_kw(tmp_path / "out.csv", tmp_path / "normal.csv")

    assert sheds_kw == pytest.approx((found_kw, 20), nan_ok=True)
    assert targets.shed_figure(*sheds_kw).met == met


def test_the_table_lists_the_most_accurate_first_and_the_unanswered_last():
    errors = {"silent": (math.nan, 0.01), "worse": (0.04, 0.09), "better": (0.05, 0.03)}

    text = comparison_table({name: [Result(scores(each), 0.012) for each in errors[name]] for name in errors})

    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in text.splitlines()[2:]]
    assert [row[0] for row in rows] == ["better", "worse", "silent"]
    assert rows[0][1:] == ["5.00 / 3.00", "10.0 / 10.0", "0.5 / 0.5", "100 / 100", "12 / 12"]


def test_no_forecast_of_lis_test_day_sees_the_future():
    load_kw, forest = office(32), LaggedForest(ranking_trees=3, lags_kept=19)
    models = {name: MODELS[name] for name in ("MLR", "SVR")}

    (honest, actual_kw), (spoiled, _) = (
        li.forecast_day(Record(kw, Calendar(ZONE), ()), at(29, 12).date(), forest, models)
        for kw in (load_kw, changed(load_kw, at(29, 12), at(32), 500))
    )

    for name in models:
        assert honest[name, "24 steps"].tolist() == spoiled[name, "24 steps"].tolist()
        assert np.flatnonzero(honest[name, "1 step"] != spoiled[name, "1 step"])[0] == 13
        assert honest[name, "1 step"] == pytest.approx(actual_kw, rel=0.2)


def test_lis_table_sets_each_lead_beside_the_paper():
    actual_kw = np.full(24, 200.0)
    kw = {
        (name, lead): actual_kw + off for name in MODELS for lead, off in zip(li.LEADS, (2, -6), strict=True)
    }

    forest_row = li.errors_table([(kw, actual_kw)] * 4).splitlines()[2]

    assert forest_row.startswith("| RF    | 1.32 / 1.00 / 3.00 |")
    assert forest_row.endswith("| 1.64 / 1.00 / 3.00 |")


@pytest.mark.parametrize("option", ["--buildings", "--events", "--jobs"])
def test_a_count_of_nothing_is_refused(option, capsys):
    assert command.main(["baselines", option, "0"]) == 1
    assert f"{option} must be 1 or more" in capsys.readouterr().err
