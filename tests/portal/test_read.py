"""The `read` command, on real exports with known answers and on bad input."""

import csv
import io
import shlex

import pandas as pd
import pytest
from django.core.management import call_command, execute_from_command_line

METER = "timestamp,kw\n2025-06-01 00:00,1.5\n2025-06-01 00:30,2\n"


def read(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("read", *map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


def answers(folder, row):
    """Return what `read` gives and what it should give, for one row of expected.csv."""
    is_weather = row["kind"] == "weather"
    options = [*shlex.split(row["options"]), *["--weather"] * is_weather]
    table = pd.read_csv(io.StringIO(read(folder / row["file"], "--timezone", row["timezone"], *options)[0]))
    times = pd.to_datetime(table["timestamp"], utc=True)
    given = {"count": len(table), "first": times.iloc[0], "last": times.iloc[-1]}
    wanted = {
        "count": int(row["count"]),
        "first": pd.Timestamp(row["first_start_utc"]),
        "last": pd.Timestamp(row["last_start_utc"]),
        "in order": True,
    }
    given["in order"], minutes = times.is_monotonic_increasing, int(row["interval_min"])
    if is_weather:
        # Special reports come between the routine ones, which are one interval apart.
        followed = {step: (times + pd.Timedelta(minutes=step)).isin(times).sum() for step in range(1, 61)}
        routine = min(step for step, count in followed.items() if count > 0.9 * max(followed.values()))
        given |= {"minutes": routine, "mean": table["temp_c"].mean()}
        wanted |= {"minutes": minutes, "mean": pytest.approx(float(row["mean_temp_c"]), abs=0.0051)}
    else:
        given |= {"minutes": set(table["minutes"]), "total": (table["kw"] * table["minutes"] / 60).sum()}
        wanted |= {"minutes": {minutes}, "total": pytest.approx(float(row["total_kwh"]), abs=0.000051)}
    return given, wanted


def test_every_real_export_gives_its_known_answer(shared):
    folder = shared / "data" / "formats"
    rows = list(csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()))

    results = {row["file"]: answers(folder, row) for row in rows}

    assert rows
    assert {name: pair for name, pair in results.items() if pair[0] != pair[1]} == {}


def test_readings_go_to_standard_output_and_notes_to_standard_error(tmp_path):
    (tmp_path / "meter.csv").write_text(METER)

    out, err = read(tmp_path / "meter.csv", "--timezone", "Europe/London")

    assert out == "timestamp,minutes,kw\n2025-06-01T00:00:00+01:00,30,1.5\n2025-06-01T00:30:00+01:00,30,2\n"
    assert "Note: Times are local to Europe/London." in err


def test_weather_lists_every_report(tmp_path):
    (tmp_path / "lcd.csv").write_text(
        "STATION,DATE,HourlyDryBulbTemperature\n1,2025-07-01T00:52:00,68\n1,2025-07-01T00:52:00,77\n"
    )

    out, _ = read(tmp_path / "lcd.csv", "--timezone", "America/New_York", "--weather", "--unit", "F")

    assert out == "timestamp,temp_c\n2025-07-01T01:52:00-04:00,20\n2025-07-01T01:52:00-04:00,25\n"


@pytest.mark.parametrize(
    ("content", "options", "status", "message"),
    [
        (None, "--timezone UTC", 1, "meter.csv"),
        ("", "--timezone UTC", 1, "empty"),
        (METER, "--timezone Mars/Olympus", 1, "Mars/Olympus"),
        (METER, "", 2, "--timezone"),
        (METER, "--timezone UTC --stamp middle", 2, "--stamp"),
        (METER, "--timezone UTC --dayfirst --monthfirst", 2, "not allowed"),
        (METER, "--timezone UTC --unit therms", 1, "not a unit of load"),
        (METER, "--timezone UTC --channel gas", 1, "--channel kw"),
        (METER.replace("kw", "value"), "--timezone UTC", 1, "--unit kWh"),
        (METER + "2025-06-01 01:00,oops\n", "--timezone UTC", 1, "line 4"),
        ("100,NEM13,202501010000,A,B\n900\n", "--timezone UTC", 1, "NEM13"),
        ("100,NEM12,202501010000,A,B\n900\n", "--timezone UTC --weather", 1, "Leave out --weather"),
        ("time,temperature_2m (°C)\n2025-01-01T00:00,3\n", "--timezone UTC", 1, "with --weather"),
        (
            "time,temperature_2m (°C)\n2025-01-01T00:00,\n",
            "--timezone UTC --weather",
            1,
            "no usable readings",
        ),
        ('{"results": [', "--timezone UTC", 1, "not valid JSON"),
    ],
)
def test_bad_input_ends_with_a_status_and_a_message(tmp_path, capsys, content, options, status, message):
    path = tmp_path / "meter.csv"
    if content is not None:
        path.write_text(content, encoding="utf-8")

    with pytest.raises(SystemExit) as stop:
        execute_from_command_line(["flexdesk", "read", str(path), *options.split()])

    out, err = capsys.readouterr()
    assert (stop.value.code, out) == (status, "")
    assert message in err
    assert "Traceback" not in err
