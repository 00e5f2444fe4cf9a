"""Three quarter-hours, written in every way that exports are."""

import gzip
import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from tests.buildings.metering.formats.reading import read, rows, table

pytestmark = pytest.mark.usefixtures("either_size")

PLAIN = table("timestamp,kw", "2025-01-20 14:00,6", "2025-01-20 14:15,10", "2025-01-20 14:30,4938")
READINGS = [("2025-01-20 13:00", 15, 6), ("2025-01-20 13:15", 15, 10), ("2025-01-20 13:30", 15, 4938)]
GERMAN = table(
    "Zähler;DE01",
    "",
    "Zeit von;Verbrauch (kWh)",
    "20.01.2025 14:00;1,5",
    "20.01.2025 14:15;2,5",
    "20.01.2025 14:30;1.234,5",
)


def zipped(**files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def with_times(header, *cells):
    return table(f"{header};kW", *(f"{cell};{kw}" for cell, kw in zip(cells, (6, 10, 4938), strict=True)))


def with_values(header, *cells):
    return table(
        f"start;{header}",
        *(f"2025-01-20 14:{minute:02};{cell}" for minute, cell in zip((0, 15, 30), cells, strict=True)),
    )


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, line_end):
    assert rows(GERMAN.replace("\n", line_end).encode(encoding)) == READINGS


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", " , "),
        PLAIN.replace("timestamp,", "date time ").replace(",", "   "),
        "sep=;\n" + PLAIN.replace(",", ";"),
        PLAIN.upper(),
        PLAIN.replace("\n", ",,\n"),
        PLAIN.replace("\n", "\n\n"),
        table(*('"' + line.replace(",", '","') + '"' for line in PLAIN.splitlines())),
        table("Report of 21/01/2025", '"Mill Lane,\nLeeds"', "From,20/01/2025,Meters,1") + PLAIN,
        PLAIN + table("Total,4954", "", "Printed on 21/01/2025", "3 rows exported"),
        PLAIN.replace("2025-01-20 14:15", "timestamp,kw\n2025-01-20 14:15"),
        PLAIN.replace("2025-01-20 14:15", "Subtotal,6\n2025-01-20 14:15"),
        PLAIN.replace("timestamp,kw", "time,load\n,kW"),
        PLAIN.replace("timestamp,kw", "Unit,kW\ntime,value"),
        PLAIN + PLAIN.splitlines()[1],
        table(*(PLAIN.splitlines()[line] for line in (0, 3, 2, 1))),
        table(*(f"{number or ''},{line}" for number, line in enumerate(PLAIN.splitlines()))),
        gzip.compress(PLAIN.encode()),
        zipped(readings=PLAIN, readme="Thank you for your custom."),
        zipped(
            first=PLAIN.rpartition("2025")[0], second=table(*(PLAIN.splitlines()[line] for line in (0, 2, 3)))
        ),
    ],
)
def test_what_surrounds_the_readings(content):
    assert rows(content) == READINGS


@pytest.mark.parametrize(
    "form",
    [
        "2025-01-20T14:{:02}:00+01:00",
        "2025-01-20T13:{:02}:00.000Z",
        "2025-01-20 08:{:02}:00-0500",
        "2025/1/20 14:{:02}",
        "20/01/25 14:{:02}",
        "1/20/2025 2:{:02}:00 PM",
        "1/20/2025 2:{:02}\u202fp.m.",
        "20-Jan-25 14:{:02}",
        "Mon, 20 Jan 2025 13:{:02}:00 GMT",
        "January 20, 2025 at 2:{:02} pm",
        "20. Jänner 2025 14:{:02} Uhr",
        "20 janv. 2025 14h{:02}",
        "20 de enero de 2025 14:{:02}",
        "20.1.2025 14.{:02}",
        "20.01.2025 14:{:02} MEZ",
        "2025012014{:02}",
        "20250120T14{:02}00",
        '="20.01.2025 14:{:02}"',
    ],
)
def test_timestamps(form):
    assert rows(with_times("time", *(form.format(minute) for minute in (0, 15, 30)))) == READINGS


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Datum;Uhrzeit", ["20.01.2025;14:00", "20.01.2025;14:15", "20.01.2025;14:30"]),
        ("date;time", ["2025-01-20;14:00", ";14:15", ";14:30"]),
        ("date;time", ["20250120;1400", "20250120;1415", "20250120;1430"]),
        ("date;period", ["2025-01-20;14:00-14:15", "2025-01-20;14:15-14:30", "2025-01-20;14:30-14:45"]),
        ("period", ["20.01.2025 14:00-14:15", "20.01.2025 14:15-14:30", "20.01.2025 14:30-14:45"]),
        ("period", [f"2025-01-20 14:{start:02} to 2025-01-20 14:{start + 15}" for start in (0, 15, 30)]),
        ("date;from;to", ["1/20/25;14:00;14:14", "1/20/25;14:15;14:29", "1/20/25;14:30;14:44"]),
        ("date;to;from", ["1/20/25;14:15;14:00", "1/20/25;14:30;14:15", "1/20/25;14:45;14:30"]),
        ("Heure de fin", ["20/01/2025 14:15", "20/01/2025 14:30", "20/01/2025 14:45"]),
        ("IntervalEnd", ["2025-01-20 14:14:59", "2025-01-20 14:29:59", "2025-01-20 14:44:59"]),
        ("year;month;day;hour;minute", ["2025;1;20;14;0", "2025;1;20;14;15", "2025;1;20;14;30"]),
        ("date;quarter", ["2025-01-20;57", "2025-01-20;58", "2025-01-20;59"]),
        ("time", ["45677,58333", "45677,59375", "45677,60417"]),
        ("date;time", ["45677;0.583333", "45677;0.59375", "45677;0.604167"]),
        ("time", [1737378000, 1737378900, 1737379800]),
        ("ts", [1737378000000, 1737378900000, 1737379800000]),
        ("Time (UTC)", ["2025-01-20 13:00", "2025-01-20 13:15", "2025-01-20 13:30"]),
        ("time;time zone", [f"2025-01-20 08:{minute:02};America/New_York" for minute in (0, 15, 30)]),
        ("time", ["2025-01-20 14:00:02", "2025-01-20 14:14:58", "2025-01-20 14:30:01"]),
    ],
)
def test_times_in_several_columns_ranges_and_numbers(header, cells):
    assert rows(with_times(header, *cells)) == READINGS


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Puissance (W)", ["6 000", "10\xa0000", "4\u202f938\u202f000"]),
        ("MW", ["0,006", "0,01", "4,938"]),
        ("Wh", ["1'500", "2'500", "1'234'500"]),
        ("Usage in kilowatt-hours", ["1.5", "2.5", "1,234.5"]),
        ("Kulutus MWh", ["1,5E-3", "2,5E-3", "1,2345"]),
        ("value", ["1.5 kWh", "2.5 kWh", "1234.5 kWh"]),
        ("Usage (K Wh)", ["1.5", "2.5", "1234.5"]),
        ("totalkWh", ["1.5", "2.5", "1234.5"]),
        ("value;type", ["6;Active import (kW)", "10;Active import (kW)", "4938;Active import (kW)"]),
        ("Reading;Usage;Unit", ["11.5;1.5;kWh", "14;2.5;kWh", "1248.5;1234.5;kWh"]),
        ("value;unit", ["6;kW", "10;kW", "4938;kW"]),
        ("kWh;Cost (p/kWh);kVArh;Temp", ["1.5;9;1;3", "2.5;9;1;3", "1234.5;9;1;3"]),
        ("Demand kW;Usage kWh", ["6;1.5", "10;2.5", "4938;1234.5"]),
        ("Import kW;Export kW", ["6;0", "10;0", "4938;0"]),
    ],
)
def test_numbers_and_units(header, cells):
    assert rows(with_values(header, *cells)) == READINGS


@pytest.mark.parametrize("split", [False, True])
def test_a_workbook_with_real_dates_and_a_sheet_of_notes(split):
    def when(minute):
        return (
            [date(2025, 1, 20), time(14, minute)]
            if split
            else [datetime.combine(date(2025, 1, 20), time(14, minute))]
        )

    header = ["Date", "Time"][: 1 + split]
    readings = [
        [],
        [None, *header, "kWh"],
        *([None, *when(15 * n), kwh] for n, kwh in enumerate((1.5, 2.5, 1234.5))),
    ]

    reading = read(workbook(Notes=[["Customer", "Mill"]], Readings=readings))

    assert reading.series.values.tolist() == [6, 10, 4938]
    assert reading.series.start.isoformat() == "2025-01-20T13:00:00+00:00"
    assert "sheet 'Notes'" in reading.warnings[0]


def test_a_file_without_a_header():
    assert rows(PLAIN.partition("\n")[2], unit="kW") == READINGS


@pytest.mark.parametrize("blank", ["", "-", "null", "N/A"])
def test_a_blank_is_missing_and_said_to_be(blank):
    reading = read(PLAIN.replace(",10", f",{blank}"))

    assert reading.series.values.tolist() == [6, 4938]
    assert "A blank is a missing reading, not 0: line 3." in reading.assumptions


@pytest.mark.parametrize("midnight", ["2025-01-20;24:00", "2025-01-21;00:00", "2025-01-20;00:00"])
def test_the_midnight_that_ends_a_day(midnight):
    content = with_times("date;end", "2025-01-20;23:45", midnight, "2025-01-21;00:15")

    assert [start for start, _, _ in rows(content, "UTC")] == [
        "2025-01-20 23:30",
        "2025-01-20 23:45",
        "2025-01-21 00:00",
    ]


def test_a_spreadsheet_leaves_out_the_time_at_midnight():
    content = with_times("start", "20/01/2025 23:00", "21/01/2025", "21/01/2025 01:00")

    assert rows(content, "UTC")[1] == ("2025-01-21 00:00", 60, 10)


@pytest.mark.parametrize("minutes", [1, 7, 45, 60])
def test_any_regular_interval(minutes):
    lines = [f"2025-01-01T{n * minutes // 60:02}:{n * minutes % 60:02}Z,1" for n in (0, 1, 2, 4)]

    assert {length for _, length, _ in rows(table("timestamp,kw", *lines))} == {minutes}


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_an_interval_that_changes_part_way(stamp):
    lengths = [60] * 5 + [15] * 8 + [30] * 4
    ends = [sum(lengths[: n + (stamp == "end")]) for n in range(len(lengths))]
    lines = [
        f"2025-01-20 {end // 60}:{end % 60:02},{length / 60}"
        for end, length in zip(ends, lengths, strict=True)
    ]

    readings = rows(table(f"{stamp},kWh", *lines), "UTC")

    assert [(length, kw) for _, length, kw in readings] == [(length, 1) for length in lengths]
    assert readings[0][0] == "2025-01-20 00:00"


def test_a_few_missing_rows_are_not_a_change_of_interval():
    quarters = [*range(8), 9, 11, 13, 15, *range(16, 24)]

    readings = rows(table("start,kWh", *(f"2025-01-20 {n // 4}:{n % 4 * 15:02},1" for n in quarters)))

    assert {(length, kw) for _, length, kw in readings} == {(15, 4)}


def test_a_second_column_of_times_is_no_channel():
    content = with_values("epoch;value", "1737378000;6", "1737378900;10", "1737379800;4938")

    assert rows(content, unit="kW") == READINGS


def test_a_standard_file_saved_as_a_workbook_keeps_its_fixed_clock():
    records = [
        [100, "NEM12", 202501210000, "A", "B"],
        [200, "NMI0000001", "E1", "E1", "E1", "N1", "M1", "kWh", 30],
        [300, 20250120, *[1.5] * 48, "A"],
        [900],
    ]

    assert rows(workbook(Readings=records), "Australia/Sydney")[0] == ("2025-01-19 14:00", 30, 3)


def test_weather_in_several_files_keeps_every_report():
    days = {
        f"day{day}": table(
            "time,temp_c", *(f"2025-01-{day} {clock},5" for clock in ("9:00", "9:52", "10:07"))
        )
        for day in (20, 21)
    }

    assert len(read(zipped(**days), weather=True).observations[0]) == 6
