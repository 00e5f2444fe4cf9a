"""What cannot be read, or cannot be known, says why."""

import gzip
import io
import re
import zipfile

import pytest

from buildings.errors import InputError
from buildings.metering.formats import archives
from buildings.metering.formats.options import Question
from buildings.metering.formats.tables import sheet
from tests.buildings.metering.formats.reading import read, rows, table
from tests.buildings.metering.formats.test_dialects import workbook, zipped

pytestmark = pytest.mark.usefixtures("either_size")

PLAIN = table("timestamp,kw", *(f"2025-06-01T{n // 2:02}:{n % 2 * 30:02}:00+01:00,{n}.5" for n in range(6)))
BAD_ROWS = [
    (PLAIN.replace("1.5", "NaN"), "line 3: 'NaN' is not a usable number"),
    (PLAIN.replace("0.5", "-inf"), "line 2: '-inf'"),
    ("\n\n" + PLAIN.replace("2.5", "1e30"), "line 6: 1e.30 is too large"),
    (PLAIN.replace("2.5", "2,5"), "line 4: there are more fields"),
    (PLAIN.replace("2.5", "2.5.1"), "line 4: '2.5.1'"),
    (PLAIN.replace("2025-06-01T01:00:00+01:00", "yesterday"), "line 4: 'yesterday' is not a date"),
    (PLAIN.replace("2025-06-01T00:00:00+01:00", "2025-06-0"), "line 2: '2025-06-0' is not a date"),
    (PLAIN.replace("2025-06-01T01:00:00+01:00", ""), "line 4: the date is missing"),
    (
        PLAIN.replace("06-01T01:00", "06-31T01:00"),
        "line 4: '2025-06-31T01:00:00.01:00' is not a date and time",
    ),
    (PLAIN.replace("T01:00", "T25:00"), "line 4: .* is not a date and time"),
    (PLAIN.replace("2025-06-01T01:00", "1925-06-01T01:00"), "line 4: the time is not from 1980"),
    (PLAIN.replace("T01:30", "T01:00"), "line 5: line 4 has the same time and another value"),
    (PLAIN.replace("T02:00", "T01:37"), "line 6: this is 7 minutes from its neighbour"),
]


@pytest.mark.parametrize(("content", "message"), BAD_ROWS, ids=[message for _, message in BAD_ROWS])
def test_a_bad_row_is_named_by_its_line_and_left_out_only_if_asked(content, message):
    with pytest.raises(InputError, match=f"meter.csv, {message}.*--skip-bad-rows"):
        read(content)

    reading = read(content, skip_bad_rows=True)

    assert len(reading.series) == 5
    assert f"Left out {message.partition(':')[0]}." in reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("timestamp,kw\n", "no row has a date"),
        ("timestamp,kw\n2025-06-01,1\n2025-06-02,1", "no times of day"),
        ("timestamp,kw\n2025-06-01 00:00,1\n2025-06-02 00:00,1", "1,440 minutes apart"),
        ("timestamp,kw\n2025-06-01T00:00Z,1", "a single time"),
        (PLAIN.replace("2025-06-01T02:30", "2099-06-01T02:30"), "lines 2 and 7 are over 50 years apart"),
        (PLAIN + '"2025', "line 8: a quotation mark is never closed"),
        (PLAIN.replace("1.5", '"1.5').replace("4.5", '4.5"'), "line 3: a stray quotation mark"),
        (PLAIN.replace("kw", "temp_c"), "with --weather"),
        (gzip.compress(PLAIN.encode())[:-9], "damaged or cut short"),
        (b"PK\x03\x04\x00\x00", "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        (gzip.compress(gzip.compress(gzip.compress(PLAIN.encode()))), "archives within archives"),
        (zipped(a=PLAIN, b=PLAIN.replace("2.5", "7")), "different readings for the same times"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "flags", "answer", "first"),
    [
        (
            PLAIN.replace("kw", "value"),
            "--unit kWh or --unit kW",
            {"unit": "kwh"},
            ("2025-05-31 23:00", 30, 1),
        ),
        (
            PLAIN.replace("2025-06-01T", "06/01/2025 "),
            "--dayfirst or --monthfirst",
            {"date_order": "monthfirst"},
            ("2025-05-31 23:00", 30, 0.5),
        ),
        (
            table("start;kW", "2025-06-01 02:00;1.250", "2025-06-01 03:00;980"),
            "--decimal point or --decimal comma",
            {"decimal": "comma"},
            ("2025-06-01 00:00", 60, 1250),
        ),
    ],
)
def test_what_the_file_cannot_settle_is_asked(content, flags, answer, first):
    with pytest.raises(Question, match=flags):
        read(content)

    assert rows(content, **answer)[0] == first


def test_days_that_follow_each_other_settle_the_order_and_say_so():
    reading = read(
        table("start,kW", *(f"03/{day:02}/2025 {hour}:00,1" for day in (4, 5, 6) for hour in range(24)))
    )

    assert reading.series.end.isoformat()[:10] == "2025-03-06"
    assert reading.assumptions[0].startswith("Dates are month first")


def test_a_unit_that_was_asked_for_wins_with_a_warning():
    reading = read(PLAIN, unit="MW")

    assert (reading.series.values[0], reading.warnings) == (
        500,
        ["The file says kW, but it is read as MW, as asked."],
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "therms"}, "not a unit of load"),
        ({"timezone": "Mars"}, "Unknown time zone"),
        ({"weather": True}, "Leave out --weather"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        read(PLAIN, **options)


@pytest.mark.parametrize(
    ("module", "limit", "value", "content", "message"),
    [
        (archives, "MAX_FILE_BYTES", 100, PLAIN, "larger than"),
        (archives, "MAX_EXPANDED_BYTES", 10_000, gzip.compress(bytes(20_000)), "expands to more"),
        (archives, "MAX_EXPANDED_BYTES", 10_000, zipped(a="0" * 6000, b="0" * 6000), "expands to more"),
        (archives, "MAX_ARCHIVE_MEMBERS", 1, zipped(a=PLAIN, b=PLAIN), "more than 1 files"),
        (sheet, "MAX_ROWS", 5, PLAIN, "more than 5 rows"),
        (sheet, "MAX_COLUMNS", 5, PLAIN + "," * 9, "more than 5 columns"),
    ],
)
def test_limits(monkeypatch, module, limit, value, content, message):
    monkeypatch.setattr(module, limit, value)

    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("pattern", "spoilt", "message"),
    [
        (rb'r="B2"', b'r="XFD1048576"', "more than 3,000 columns"),
        (rb"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "XML entities"),
    ],
)
def test_a_workbook_that_would_swell_is_refused(pattern, spoilt, message):
    with zipfile.ZipFile(io.BytesIO(workbook(Readings=[["time", "kW"], ["2025-06-01 00:00", 1]]))) as archive:
        parts = {name: re.sub(pattern, spoilt, archive.read(name)) for name in archive.namelist()}

    with pytest.raises(InputError, match=message):
        read(zipped(**parts))


def test_a_last_row_without_a_date_is_a_footer_and_is_named():
    assert read(PLAIN + "Records,6").warnings == [
        "Line 8 has no date, and is taken for a footer: 'Records 6'."
    ]
