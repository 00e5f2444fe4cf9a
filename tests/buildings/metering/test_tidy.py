import gzip

import pytest

from buildings.errors import InputError
from buildings.metering.formats.tidy import read_tidy

PLAIN = (
    "timestamp,kw\n2025-06-01T00:00:00+01:00,1.5\n2025-06-01T00:30:00+01:00,\n2025-06-01T01:00:00+01:00,-2\n"
)
PLAIN_READINGS = [("2025-05-31T23:00:00+00:00", 30, 1.5), ("2025-06-01T00:00:00+00:00", 30, -2)]


@pytest.fixture
def read(tmp_path):
    def read(content, column="kw"):
        path = tmp_path / "meter.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        readings = read_tidy(path, "Europe/London").columns[column]
        stamps = [stamp.isoformat() for stamp in readings.index]
        return list(zip(stamps, readings.minutes, readings.values, strict=True))

    return read


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        gzip.compress(PLAIN.encode()),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", ";"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace("timestamp,kw", " Timestamp , KW"),
        PLAIN.replace("+01:00", "").replace("T", " "),
        "\n" + PLAIN + ",\n\n",
        PLAIN + PLAIN.splitlines()[1],
        "\n".join(PLAIN.splitlines()[i] for i in (0, 3, 2, 1)),
    ],
)
def test_the_same_readings_however_the_file_was_saved(read, content):
    assert read(content) == PLAIN_READINGS


@pytest.mark.parametrize("minutes", [1, 7, 45, 60])
def test_any_regular_interval(read, minutes):
    rows = [f"2025-01-01T{n * minutes // 60:02}:{n * minutes % 60:02}Z,1" for n in (0, 1, 2, 4)]

    assert {length for _, length, _ in read("\n".join(["timestamp,kw", *rows]))} == {minutes}


@pytest.mark.parametrize("order", [1, -1])
def test_local_times_pass_through_the_repeated_hour(read, order):
    rows = [
        f"2025-10-26 {clock},{kw}"
        for kw, clock in enumerate(["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"])
    ]

    readings = read("\n".join(["timestamp,kw", *rows[::order]]))

    assert [(stamp[11:16], kw) for stamp, _, kw in readings] == [
        ("23:30", 0), ("00:00", 1), ("00:30", 2), ("01:00", 3), ("01:30", 4), ("02:00", 5)
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("1.5", "NaN"), "line 2: 'NaN' in the column kw"),
        (PLAIN.replace("-2", "-inf"), "line 4: '-inf' in the column kw"),
        ("\n\n" + PLAIN.replace("-2", "1e30"), "line 6: '1e30'"),
        (PLAIN.replace("1.5", "1,5"), "line 2: it has 3 fields"),
        (
            PLAIN.replace("2025-06-01T00:30:00+01:00", "01/06/2025 00:30"),
            "line 3: '01/06/2025 00:30' is not a time",
        ),
        (PLAIN.replace("00:30:00", "00:30:20"), "line 3: .* is not a whole minute"),
        (PLAIN.replace("2025", "0001"), "line 2: .* from 1980"),
        (PLAIN + "2025-06-01T01:00:00+01:00,9", "line 5: line 4 has the same time"),
        (PLAIN + "2025-06-01T01:40:00+01:00,9", "line 5: this comes 40 minutes after"),
        ("timestamp,kw\n2025-03-30 00:00,1\n2025-03-30 01:00,1", "line 3: .* never happened"),
        ("timestamp,kw\n2025-06-01,1\n2025-06-02,1", "1440 minutes apart"),
        ("timestamp,kw\n2025-06-01T00:00Z,1", "a single time"),
        (PLAIN.replace("kw", "kwh"), "no column 'kw'"),
        ("timestamp,kw,kw\n2025-06-01T00:00Z,1,2", "two columns named 'kw'"),
        (PLAIN + '"2025', "not valid CSV"),
        ("", "has no rows"),
        ("Monthly report\n" + PLAIN, "first line must name the columns; it has 'monthly_report'"),
        (gzip.compress(PLAIN.encode())[:-9], "Cannot read"),
        (b"PK\x03\x04\x00\x00", "not UTF-8"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_change_of_interval_is_not_taken_for_gaps(read):
    quarters = [f"2025-06-01T{n // 4:02}:{n % 4 * 15:02}Z,1" for n in range(96)]
    hours = [f"2025-06-0{day}T{hour:02}:00Z,1" for day in (2, 3) for hour in range(24)]

    with pytest.raises(InputError, match="Keep to one interval"):
        read("\n".join(["timestamp,kw", *quarters, *hours]))


def test_a_header_may_be_written_as_words(read):
    content = "Timestamp,kW,Flexible kW\n2025-06-01T00:00Z,5,2\n2025-06-01T01:00Z,5,3"

    assert [kw for _, _, kw in read(content, "flexible_kw")] == [2, 3]
