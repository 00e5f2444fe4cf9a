import io

import pandas as pd
import pytest
from django.core.management import call_command
from pandas.testing import assert_frame_equal

from forecasting import backtest, baseline
from tests.forecasting.synthetic import ZONE


@pytest.fixture
def command(table, tmp_path):
    """Run one on a portfolio of the one building, and return that building's rows."""
    (tmp_path / "sites.csv").write_text(f"site,file,timezone,country,subdivision\na,a.csv,{ZONE},GB,SCT\n")
    table.to_csv(tmp_path / "a.csv")

    def run(name, *options):
        out = tmp_path / "out.csv"
        call_command(name, tmp_path, "--out", out, *options, stdout=io.StringIO(), stderr=io.StringIO())
        rows = pd.read_csv(out).query("site == 'a'").drop(columns="site")
        for column in {"timestamp", "origin", "event_start"} & set(rows):
            rows[column] = pd.to_datetime(rows[column], utc=True).dt.tz_convert(ZONE)
        return rows.set_index("timestamp")

    return run


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ("", {}),
        (
            "--gate 10:00 --interval 30 --to 2024-01-29",
            {"gate": "10:00", "interval_minutes": 30, "last_day": "2024-01-29"},
        ),
        (
            "--horizon week --weather known --model ridge",
            {"horizon": "week", "weather_known": True, "model": "ridge"},
        ),
    ],
)
def test_a_backtest_is_the_commands(table, command, arguments, options):
    written = command("backtest", "--jobs", 1, *arguments.split())

    rows = backtest(table.kw, weather=table, country="GB", subdivision="SCT", **options)

    assert_frame_equal(rows[list(written)], written, rtol=0, atol=1e-5)


@pytest.mark.filterwarnings("ignore::forecasting.DataWarning")
@pytest.mark.parametrize("method", ["around", "caiso", "temperature-regression"])
def test_a_baseline_is_the_commands(table, command, tmp_path, method):
    file = tmp_path / "events.csv"
    file.write_text("start,end\n2024-01-31T14:00,2024-01-31T16:00\n2024-01-25T23:10,2024-01-26T01:00\n")
    written = command("baseline", "--events", file, "--method", method)

    rows = baseline(
        table.kw, pd.read_csv(file), method=method, weather=table, country="GB", subdivision="SCT"
    )

    assert_frame_equal(rows[list(written)], written, rtol=0, atol=1e-5)
