import json

import pytest

from buildings.errors import InputError
from buildings.metering.formats.options import Question
from tests.buildings.metering.formats.reading import read, rows

TIMES = ["2025-06-01T00:00:00Z", "2025-06-01T00:30:00Z", "2025-06-01T01:00:00Z"]
EPOCHS = [1_748_736_000, 1_748_737_800, 1_748_739_600]
KW = [1.5, 2, 1.125]
PAIRS = list(zip(TIMES, KW, strict=True))
RECORDS = [{"timestamp": time, "kw": kw} for time, kw in PAIRS]
EXPECTED = [("2025-06-01 00:00", 30, 1.5), ("2025-06-01 00:30", 30, 2), ("2025-06-01 01:00", 30, 1.125)]
CONSUMPTION = {
    "count": 2,
    "next": "page-2",
    "results": [
        {"consumption": 1, "interval_start": "2025-10-26T01:00:00Z", "interval_end": "2025-10-26T01:30:00Z"},
        {
            "consumption": 0.25,
            "interval_start": "2025-10-26T01:30:00+01:00",
            "interval_end": "2025-10-26T01:00:00Z",
        },
    ],
}
METERS = {
    "meters": [
        {"id": "north", "unit": "kW", "readings": [{"at": time, "value": kw} for time, kw in PAIRS]},
        {"id": "south", "unit": "W", "readings": [{"at": time, "value": 500} for time in TIMES]},
    ]
}
SHAPES = {
    "records": RECORDS,
    "our reply": {"next": None, "results": [each | {"minutes": 30} for each in RECORDS]},
    "our request": {"minutes": 30, "readings": [each | {"flexible_kw": 1, "temp_c": 9} for each in RECORDS]},
    "pages": [{"page": 1, "results": RECORDS[:2]}, {"page": 2, "results": RECORDS[2:]}],
    "nested": {
        "data": [{"at": time, "power": {"value": str(kw), "unit": "kW"}, "flags": []} for time, kw in PAIRS]
    },
    "unit outside": {
        "count": 3,
        "unit": "kWh",
        "values": [{"start": time, "value": kw / 2} for time, kw in PAIRS],
    },
    "arrays": {"series": {"time": EPOCHS, "kw": KW}},
    "pairs": {"kw": [[epoch * 1000, kw] for epoch, kw in zip(EPOCHS, KW, strict=True)]},
    "rows": {"columns": ["time", "kW"], "data": PAIRS},
    "header row": [["time", "kW"], *PAIRS],
    "keyed": {"kw": dict(PAIRS)},
    "days": [{"date": "2025-06-01", "readings": [{"time": time[11:], "kw": kw} for time, kw in PAIRS]}],
    "beside others": {"tags": ["a", "b"], "bills": [{"date": "2025-05-01", "total": 9}], "readings": RECORDS},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_readings_are_found_in_any_usual_shape(shape):
    assert rows(json.dumps(SHAPES[shape])) == EXPECTED


def test_one_record_on_each_line():
    assert rows("\n".join(map(json.dumps, RECORDS))) == EXPECTED


def test_a_single_reading_takes_its_length_from_the_request():
    assert rows(json.dumps({"minutes": 30, "readings": RECORDS[:1]})) == EXPECTED[:1]


def test_a_consumption_reply_is_in_kwh_and_may_be_one_page():
    content = json.dumps(CONSUMPTION)

    assert rows(content) == [("2025-10-26 00:30", 30, 0.5), ("2025-10-26 01:00", 30, 2)]
    assert "one page" in read(content).warnings[0]
    with pytest.raises(InputError, match="Leave out --weather"):
        read(content, weather=True)


def test_other_consumption_has_its_unit_asked_for():
    with pytest.raises(Question, match="--unit"):
        read(json.dumps(RECORDS).replace('"kw"', '"consumption"'))


def test_several_meters_are_a_choice():
    content = json.dumps(METERS)

    with pytest.raises(Question, match="south"):
        read(content)
    assert rows(content, channel="north") == EXPECTED
    assert rows(content, channel="south")[0][2] == 0.5


def test_null_is_a_missing_reading():
    reading = read(json.dumps(RECORDS).replace(": 2}", ": null}"))

    assert reading.series.values.tolist() == [1.5, 1.125]
    assert "A blank is a missing reading, not 0: record 2." in reading.assumptions


@pytest.mark.parametrize(
    "value",
    ["NaN", "-Infinity", "1e999", "9" * 5000, "true", "[2]", '"\\u0000\\ud800x"'],
    ids=lambda each: each[:9],
)
def test_a_bad_value_is_named_by_its_record_or_left_out(value):
    content = json.dumps(RECORDS, indent=1).replace(": 2\n", f": {value}\n")

    with pytest.raises(InputError, match=r"meter\.csv, record 2: "):
        read(content)
    reading = read(content, skip_bad_rows=True)
    assert reading.series.values.tolist() == [1.5, 1.125]
    assert reading.warnings[0].startswith("Left out record 2. On record 2")


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ('{"results":\n[1, 2', "line 2: this is not valid JSON"),
        ("// Readings\n" + json.dumps(RECORDS), "line 1: this is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"a":' * 200 + "1" + "}" * 200, "nested too deeply"),
        ('[{"timestamp": "2025-06-01T00:00Z", "kw": 1, "kw": 2}]', "'kw' twice"),
        (json.dumps([*RECORDS, 7]), "record 4: this is not shaped like"),
        (json.dumps({"time": TIMES, "kw": KW[:2]}), "Parallel lists must be of one length"),
        ('{"error": true, "reason": "Latitude is out of range"}', "Latitude is out of range"),
        ('{"count": 0, "results": []}', "no list of times and numbers"),
    ],
    ids=["cut", "comment", "deep lists", "deep objects", "twice", "odd", "uneven", "error", "empty"],
)
def test_what_holds_no_readings_is_refused(content, problem):
    with pytest.raises(InputError, match=problem):
        read(content)
