import pytest

from tests.buildings.metering.formats.reading import read, rows, table

pytestmark = pytest.mark.usefixtures("either_size")

SPRING, AUTUMN = "2025-03-30", "2025-10-26"  # Berlin skips and repeats the hour from 02:00.


def by_utc_clock(day, header, cells, order=1, **options):
    """Each cell is a clock time and a value. Return the values by their start in UTC."""
    lines = [f"{day} {cell}" for cell in cells.split()]
    return {start[11:]: kw for start, _, kw in rows(table(f"{header},kW", *lines[::order]), **options)}


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("start", "1:30,1 2:00,2 2:30,3 2:00,4 2:30,5 3:00,6"),
        ("start", "1:30,1 2:00,2 2:00,4 2:30,3 2:30,5 3:00,6"),
        ("end", "2:00,1 2:30,2 2:00,3 2:30,4 3:00,5 3:30,6"),
        ("end", "2:00,1 2:30,2 3:00,3 2:30,4 3:00,5 3:30,6"),
        ("period", "01:30-02:00,1 02:00-02:30,2 02:30-02:00,3 02:00-02:30,4 02:30-03:00,5 03:00-03:30,6"),
    ],
)
def test_autumn(header, cells, order):
    expected = {"23:30": 1, "00:00": 2, "00:30": 3, "01:00": 4, "01:30": 5, "02:00": 6}

    assert by_utc_clock(AUTUMN, header, cells, order) == expected


def test_equal_readings_in_the_repeated_hour_are_both_real():
    assert list(by_utc_clock(AUTUMN, "start", "1:00,1 2:00,7 2:00,7 3:00,2").values()) == [1, 7, 7, 2]


def test_a_repeated_hour_that_is_listed_once_is_summer_time_and_said_to_be():
    content = table("start,kW", *(f"{AUTUMN} {hour}:00,{hour}" for hour in range(1, 5)))

    assert [start[11:] for start, _, _ in rows(content)] == ["23:00", "00:00", "02:00", "03:00"]
    assert "--clock standard" in read(content).warnings[0]
    assert [start[11:] for start, _, _ in rows(content, clock="standard")] == [
        "00:00",
        "01:00",
        "02:00",
        "03:00",
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("start", "0:00,1 1:00,2 3:00,3 4:00,4"),
        ("start", "0:00,1 1:00,2 2:00,3 4:00,4"),
        ("start", "0:00,1 1:00,2 2:00, 3:00,3 4:00,4"),
        ("start", "0:00,1 1:00,2 2:00,0 3:00,3 4:00,4"),
        ("end", "1:00,1 3:00,2 4:00,3 5:00,4"),
        ("end", "1:00,1 2:00,2 4:00,3 5:00,4"),
        ("end", "1:00,1 2:00,2 3:00,2 4:00,3 5:00,4"),
        ("start", "0:00,1 1:00,2 2:00,3 3:00,4"),  # A clock that stays on standard time.
    ],
)
def test_spring(header, cells):
    assert by_utc_clock(SPRING, header, cells) == {"23:00": 1, "00:00": 2, "01:00": 3, "02:00": 4}


@pytest.mark.parametrize(
    ("day", "hours"),
    [
        (SPRING, range(1, 24)),
        (SPRING, [1, 2, *range(4, 25)]),
        (AUTUMN, range(1, 26)),
        (AUTUMN, [1, 2, 3, *range(3, 25)]),
    ],
)
def test_hours_counted_from_one(day, hours):
    series = read(table("Fecha;Hora;kWh", *(f"{day};{hour};{n % 2}" for n, hour in enumerate(hours)))).series

    assert series.start.isoformat()[11:16] == ("23:00" if day == SPRING else "22:00")
    assert (series.start_minutes[1:] == series.end_minutes[:-1]).all()
    assert series.values.tolist() == [n % 2 for n in range(len(hours))]


def test_a_row_a_day_with_fifty_columns():
    def row(day, count):
        return ",".join([day, *(str(n % 3) for n in range(count)), *[""] * (50 - count)])

    header = ",".join(["date", *(f"kWh {n}" for n in range(1, 51))])

    for days in ({"2025-10-25": 48, AUTUMN: 50, "2025-10-27": 48}, {SPRING: 46, "2025-03-31": 48}):
        series = read(table(header, *(row(*each) for each in days.items()))).series
        assert series.values.tolist() == [2 * (n % 3) for count in days.values() for n in range(count)]
        assert (series.start_minutes[1:] == series.end_minutes[:-1]).all()


def test_clocks_that_change_at_midnight():
    content = table(
        "start,kW", "2025-04-05 22:00,1", "2025-04-05 23:00,2", "2025-04-05 23:00,3", "2025-04-06 00:00,4"
    )

    assert [start[11:] for start, _, _ in rows(content, "America/Santiago")] == [
        "01:00",
        "02:00",
        "03:00",
        "04:00",
    ]
