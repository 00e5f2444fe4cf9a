import json
import subprocess
import sys
from io import StringIO

import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from tests.forecasting.synthetic import at, changed, office

ZONES = {"east": "America/New_York", "west": "America/Los_Angeles"}


def write_portfolio(folder, column="kw", spoil_from=None):
    folder.mkdir(exist_ok=True)
    lines = [f"{site},{site}.csv,{zone}\n" for site, zone in ZONES.items()]
    (folder / "sites.csv").write_text("site,file,timezone\n" + "".join(lines))
    for seed, (site, zone) in enumerate(ZONES.items()):
        load = office(40, zone=zone, seed=seed)
        if spoil_from:
            load = changed(load, spoil_from, load.end, lambda kw: 1.5 * kw)
        stamps = [moment.isoformat() for moment in load.index]
        pd.DataFrame({"timestamp": stamps, column: load.values}).to_csv(folder / f"{site}.csv", index=False)
    return folder


@pytest.fixture
def folder(tmp_path):
    return write_portfolio(tmp_path / "portfolio")


def backtest(folder, *options, out=None, stdout=None):
    out = out or folder / "out.csv"
    call_command(
        "backtest",
        folder,
        "--out",
        out,
        "--jobs",
        1,
        *options,
        stdout=stdout or StringIO(),
        stderr=StringIO(),
    )
    return pd.read_csv(out)


def test_the_default_is_each_whole_day_of_the_last_quarter_from_its_midnight(folder):
    table = StringIO()

    rows = backtest(folder, stdout=table)

    west = rows[rows.site == "west"]
    assert list(rows.columns) == ["site", "origin", "timestamp", "kw", "p10", "p90", "model"]
    assert west.timestamp.iloc[[0, -1]].tolist() == ["2024-01-31T00:00:00-08:00", "2024-02-09T23:00:00-08:00"]
    assert (west.origin == west.timestamp.str[:10] + "T00:00:00-08:00").all()
    assert set(west.model) == {"blend"}
    assert "persistence" in table.getvalue()
    assert "\nwest " in table.getvalue()


@pytest.mark.parametrize(
    ("options", "count", "first_origin", "last_origin"),
    [
        (["--gate", "10:00"], 48, "02-03T10", "02-04T10"),
        (["--gate", "00:00"], 48, "02-03T00", "02-04T00"),
        (["--horizon", "week"], 48, "01-29T00", "02-05T00"),
        (["--horizon", "hour", "--interval", "30", "--model", "persistence"], 96, "02-04T00", "02-05T23"),
    ],
)
def test_origins_follow_the_horizon(folder, options, count, first_origin, last_origin):
    east = backtest(folder, "--from", "2024-02-04", "--to", "2024-02-05", *options).query("site == 'east'")

    assert east.timestamp.nunique() == len(east) == count
    assert east.origin.iloc[[0, -1]].str[5:13].tolist() == [first_origin, last_origin]


def test_portfolio_rows_hold_the_sum_and_the_latest_origin(folder):
    rows = backtest(folder)
    for column in ("origin", "timestamp"):
        rows[column] = pd.to_datetime(rows[column], utc=True)

    total = rows[rows.site == "portfolio"].set_index("timestamp")
    sites = rows[rows.site != "portfolio"].groupby("timestamp")
    assert total.kw.tolist() == pytest.approx(sites.kw.sum().tolist(), abs=1e-4)
    assert total.origin.tolist() == sites.origin.max().tolist()
    assert sites.p10.sum().mean() < total.p10.mean() < total.kw.mean()


@pytest.mark.parametrize("options", [[], ["--gate", "00:00"], ["--horizon", "week"]])
@pytest.mark.parametrize("zone", ZONES.values())
def test_no_row_depends_on_load_from_its_origin_on(folder, tmp_path, options, zone):
    moment = at(35, zone=zone)

    honest = backtest(folder, *options)
    spoilt = backtest(write_portfolio(tmp_path / "spoilt", spoil_from=moment), *options)

    earlier = pd.to_datetime(honest.origin, utc=True) <= moment
    pd.testing.assert_frame_equal(honest[earlier], spoilt[earlier], check_exact=True)
    assert "portfolio" in set(honest[earlier].site)
    assert earlier.all() or not honest[~earlier].equals(spoilt[~earlier])


def test_the_output_is_the_same_in_two_processes(folder):
    pd.testing.assert_frame_equal(backtest(folder), backtest(folder, "--jobs", 2), check_exact=True)


def test_watts_are_written_as_kw(tmp_path):
    appliances = write_portfolio(tmp_path / "appliances", "w")
    rows = backtest(appliances, "--column", "w", "--model", "persistence", "--to", "2024-01-31")

    day_before_w = pd.read_csv(appliances / "east.csv").w[29 * 24 : 30 * 24]
    assert rows[rows.site == "east"].kw.tolist() == pytest.approx((day_before_w / 1000).tolist(), abs=1e-5)


def test_days_before_any_reading_are_blank(folder):
    rows = backtest(folder, "--from", "2023-12-01", "--to", "2023-12-01")

    assert rows.kw.isna().all()
    assert set(rows[rows.site == "east"].model) == {"none"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from", "soon"], "not a date"),
        (["--from", "2024-02-05", "--to", "2024-02-04"], "is after"),
        (["--from", "2025-01-01"], "Give both --from and --to"),
        (["--gate", "25:00"], "not a time of day"),
        (["--gate", "10:00", "--horizon", "week"], "only with --horizon day"),
        (["--interval", "0"], "from 1 to 1440"),
        (["--interval", "45", "--horizon", "hour"], "must divide an hour"),
        (["--model", "oracle"], "invalid choice"),
        (["--model", "forest"], "is for appliances. Add --column w"),
        (["--model", "ridge", "--column", "w"], "no model named 'ridge' for appliances"),
        (["--column", "flexible_kw"], "no column flexible_kw with readings. Use --column kw"),
        (["--tukey-k", "nan"], "above 0"),
        (["--jobs", "0"], "1 or more"),
    ],
)
def test_bad_options_are_named(folder, options, message):
    with pytest.raises(CommandError, match=message):
        backtest(folder, *options)


@pytest.mark.parametrize(("out", "message"), [("nowhere/out.csv", "Cannot write"), ("east.csv", "own files")])
def test_a_bad_out_is_named(folder, out, message):
    with pytest.raises(CommandError, match=message):
        backtest(folder, out=folder / out)


def test_a_bad_file_leaves_the_earlier_output_whole(folder):
    (folder / "out.csv").write_text("earlier")
    (folder / "west.csv").write_text("timestamp,kw\nyesterday,1\n")

    with pytest.raises(CommandError, match=r"west\.csv"):
        backtest(folder)

    assert (folder / "out.csv").read_text() == "earlier"
    assert not list(folder.glob(".*"))


def test_real_buildings_beat_persistence_with_honest_bands(shared, tmp_path):
    portfolio, out = shared / "data/portfolios/uk", tmp_path / "out.csv"
    backtest(portfolio, "--from", "2019-01-01", "--to", "2019-12-31", out=out)

    command = [sys.executable, shared / "tools/score.py", "forecast", portfolio, out, "2019"]
    score = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    assert score["answered"] >= 0.99
    assert score["ratio"] <= 0.60
    assert 0.08 <= score["tail_low"] <= score["tail_high"] <= 0.125
    assert 0.88 <= score["firm_held"] <= 0.92
