"""Random series in random dialects come back as they were, and spoilt files never crash the reader."""

import contextlib
import gzip
import random

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from buildings.errors import InputError
from tests.buildings.metering.formats import test_channels, test_dialects
from tests.buildings.metering.formats.reading import read

# Each has a change of the clocks within two days, or none at all.
STARTS = [
    ("Europe/Berlin", "2024-03-30"),
    ("Europe/London", "2024-10-26"),
    ("America/New_York", "2019-11-02"),
    ("Australia/Sydney", "2023-09-30"),
    ("Asia/Kolkata", "2023-12-31"),
]
DATES = {
    "%Y-%m-%d": "",
    "%d.%m.%Y": "dayfirst",
    "%d/%m/%y": "dayfirst",
    "%m/%d/%Y": "monthfirst",
    "%d-%b-%Y": "",
}
UNITS = {"W": (1000, False), "kW": (1, False), "MW": (0.001, False), "Wh": (1000, True), "kWh": (1, True)}
HEADERS = [
    ("Start", "End", "Usage"),
    ("Beginn", "Ende", "Verbrauch"),
    ("Début", "Fin", "Consommation"),
    ("DESDE", "HASTA", "CONSUMO"),
]


@settings(max_examples=150, report_multiple_bugs=False)
@given(
    start=st.sampled_from(STARTS),
    minutes=st.sampled_from([5, 15, 30, 60]),
    date_form=st.sampled_from(list(DATES)),
    clock_form=st.sampled_from(["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M:%S%z"]),
    stamps=st.sampled_from(["start", "end", "both"]),
    split=st.booleans(),
    unit=st.sampled_from(list(UNITS)),
    marks=st.sampled_from(
        [(",", ".", ""), (";", ",", ""), (";", ",", "."), ("\t", ".", ","), ("\t", ",", " "), ("|", ".", "")]
    ),
    headers=st.sampled_from(HEADERS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    newest_first=st.booleans(),
    has_trimmings=st.booleans(),
    seed=st.integers(0, 99),
)
def test_any_dialect_is_read_back(
    start,
    minutes,
    date_form,
    clock_form,
    stamps,
    split,
    unit,
    marks,
    headers,
    encoding,
    line_end,
    newest_first,
    has_trimmings,
    seed,
):
    (zone, day), (separator, decimal, thousands), (scale, is_energy) = start, marks, UNITS[unit]
    generator = np.random.default_rng(seed)
    starts = pd.date_range(day, periods=2 * 1440 // minutes, freq=f"{minutes}min", tz=zone)
    kw = generator.integers(-200, 20_000, len(starts)) * 0.12
    kw[generator.random(len(kw)) < 0.05] = np.nan
    times = {"start": [starts], "end": [starts + starts.freq], "both": [starts, starts + starts.freq]}[stamps]
    names = {"start": headers[:1], "end": headers[1:2], "both": headers[:2]}[stamps]
    columns = [each.strftime(date_form + (separator if split else " ") + clock_form) for each in times]

    def number(value):
        return f"{value:,.5f}".translate({ord(","): thousands, ord("."): decimal}).replace("nan", "")

    columns.append([number(value * scale * (minutes / 60 if is_energy else 1)) for value in kw])
    lines = [separator.join(cells) for cells in zip(*columns, strict=True)][:: -1 if newest_first else 1]
    header = separator.join(
        [*(f"Date{separator}{name}" if split else name for name in names), f"{headers[2]} ({unit})"]
    )
    before, after = (
        ([f"Customer{separator}Müller", ""], ["", f"Total{separator}12"]) if has_trimmings else ([], [])
    )
    content = line_end.join([*before, header, *lines, *after]).encode(encoding)

    series = read(content, zone, date_order=DATES[date_form]).series

    assert series.index.tolist() == starts[~np.isnan(kw)].tolist()
    assert set(series.minutes) == {minutes}
    assert series.values == pytest.approx(kw[~np.isnan(kw)])


SAMPLES = [
    test_dialects.PLAIN.encode(),
    test_dialects.GERMAN.encode(),
    test_dialects.with_times(
        "date;from;to", "1/20/25;14:00;14:14", "1/20/25;14:15;14:29", "1/20/25;14:30;14:44"
    ).encode(),
    test_dialects.with_times("year;month;day;hour", "2025;3;30;1", "2025;3;30;2", "2025;3;30;3").encode(),
    test_dialects.with_times(
        "time;time zone;duration", "45677,58333;UTC;15", "45677,59375;UTC;15", "45677,60417;UTC;15"
    ).encode(),
    test_channels.BY_ROW.encode(),
    test_channels.BY_BLOCK.encode(),
    test_channels.BY_DAY.encode(),
    test_channels.registers(5001, 5003, 5004, 5007, 1, 3).encode(),
    gzip.compress(test_dialects.PLAIN.encode(), mtime=0),
    test_dialects.workbook(Readings=[["time", "kW"], ["2025-06-01 00:00", 1], ["2025-06-01 01:00", 2]]),
]
SCRAPS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"-",
    b"0",
    b"99",
    b".",
    b":",
    b" ",
    b"1e999",
    b"\xff",
    b"\0",
    "٣²".encode(),
    b"9" * 30,
]


def spoilt(sample, generator):
    content = bytearray(sample)
    for _ in range(generator.randint(1, 5)):
        at, other = generator.randrange(len(content) + 1), generator.randrange(len(sample))
        scrap = generator.choice([*SCRAPS, sample[other : other + 40]])
        content[at : at + generator.choice([0, 1, 1, 5, 60])] = scrap
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("number", range(len(SAMPLES)))
def test_a_spoilt_file_is_read_or_refused(number, either_size):
    generator = random.Random(number)
    for _ in range(80):
        options = generator.choice(
            [{}, {"skip_bad_rows": True}, {"skip_bad_rows": True, "unit": "kWh", "channel": "North"}]
        )
        with contextlib.suppress(InputError):
            series = read(spoilt(SAMPLES[number], generator), **options).series
            assert (series.start_minutes[1:] >= series.end_minutes[:-1]).all()
            assert np.isfinite(series.values).all()
