"""Files with several series, days as rows, and running registers."""

import pytest

from buildings.metering.formats.options import Question
from tests.buildings.metering.formats.reading import read, rows, table

pytestmark = pytest.mark.usefixtures("either_size")

HOURS = [f"2025-01-20 {hour:02}:00" for hour in range(24)]
BY_COLUMN = table("start,North kW,South kW", *(f"{hour},1,2" for hour in HOURS))
BY_ROW = table(
    "meter,start,kW,quality",
    *(f"{meter},{hour},{kw},ok" for hour in HOURS for meter, kw in (("North", 1), ("South", 2))),
)
BY_BLOCK = "".join(
    table(f"Meter: {meter}", "start,kW", *(f"{hour},{kw}" for hour in HOURS), f"Total,{24 * kw}")
    for meter, kw in (("North", 1), ("South", 2))
)
BY_DAY = table(
    "site,date,unit,total," + ",".join(hour[11:] for hour in HOURS),
    "North,2025-01-20,kW,24" + ",1" * 24,
    "South,2025-01-20,kW,48" + ",2" * 24,
)
UNDER_NAMES = table(",North,South", "start,kW,kW", *(f"{hour},1,2" for hour in HOURS))


def values(content, **options):
    return [kw for _, _, kw in rows(content, **options)]


@pytest.mark.parametrize(
    "content",
    [BY_COLUMN, BY_ROW, BY_BLOCK, BY_DAY, UNDER_NAMES],
    ids=["column", "row", "block", "day", "two headers"],
)
def test_of_several_meters_one_must_be_named(content):
    with pytest.raises(Question, match=r"--channel .*North.* or --channel .*South") as asked:
        read(content)

    assert [values(content, channel=choice) for choice in asked.value.choices] == [[1] * 24, [2] * 24]
    assert values(content, channel="south") == [2] * 24


def test_a_channel_that_is_not_there_lists_those_that_are():
    with pytest.raises(Question, match=r"no channel 'East'.*North"):
        read(BY_COLUMN, channel="East")


def test_different_meters_are_never_added():
    with pytest.raises(Question):
        read(BY_COLUMN.replace("North", "Meter 1").replace("South", "Meter 2"), channel="Meter")


def test_tariff_registers_add_up_and_export_stays_out():
    content = table(
        "start;Bezug HT kWh;Bezug NT kWh;Einspeisung kWh",
        f"{HOURS[0]};;2;1",
        f"{HOURS[1]};3;;1",
        f"{HOURS[2]};1;3;1",
    )

    assert values(content, channel="Bezug") == [2, 3, 4]
    with pytest.raises(Question, match="--channel Bezug or"):
        read(content)


def test_import_and_export_rows_are_not_mixed_even_at_different_times():
    content = table(
        "start,direction,kWh",
        *(f"{hour},{'Export' if n > 20 else 'Import'},1" for n, hour in enumerate(HOURS)),
    )

    assert len(values(content, channel="Import")) == 21


def test_reactive_rows_are_left_aside():
    content = table(
        "start,unit,value", *(f"{hour},{unit}" for hour in HOURS for unit in ("kVArh,9", "kWh,1"))
    )

    assert values(content) == [1] * 24


def test_a_table_of_totals_at_the_side_is_no_channel():
    content = table(
        "start,kWh,day,kWh", f"{HOURS[0]},1,2025-01-20,24", *(f"{hour},1,," for hour in HOURS[1:])
    )

    assert values(content) == [1] * 24


@pytest.mark.parametrize(
    "labels",
    [
        [f"H{n}" for n in range(1, 25)],
        [str(n) for n in range(24)],
        [str(n) for n in range(1, 49)],
        [f"{n // 2:02}:{n % 2 * 30:02}" for n in range(1, 49)],
        [f"{n // 2 % 24:02}:{n % 2 * 30:02}" for n in range(1, 49)],
        [f"{n // 4}:{n % 4 * 15:02}" for n in range(96)],
        [f"{n:02}:00-{n + 1:02}:00" for n in range(24)],
        [f"{n % 12 or 12}:00 {'AP'[n // 12]}M" for n in range(24)],
    ],
    ids=lambda labels: labels[1],
)
def test_a_row_a_day(labels):
    cells = ",".join(str(n % 5) for n in range(len(labels)))
    content = table(
        "Unit: kW", f"Date,{','.join(labels)},Total", f"20/01/2025,{cells},99", f"21/01/2025,{cells},99"
    )

    readings = rows(content, "UTC")

    assert readings[0] == ("2025-01-20 00:00", 1440 // len(labels), 0)
    assert [kw for _, _, kw in readings] == [n % 5 for n in range(len(labels))] * 2


def test_a_days_columns_go_by_their_labels():
    hours = [*range(13, 25), *range(1, 13)]
    content = table(
        "date," + ",".join(f"kW {hour}" for hour in hours), "2025-01-20," + ",".join(map(str, hours))
    )

    assert values(content) == list(range(1, 25))


@pytest.mark.parametrize("label", ["HE{end:02}", "{start:02}-{end:02}"])
def test_hours_with_labels(label):
    content = table(
        "date,hour,kW", *(f"2025-01-20,{label.format(start=n, end=n + 1)},{n % 2}" for n in range(5, 9))
    )

    assert rows(content, "UTC")[0] == ("2025-01-20 05:00", 60, 1)


def test_a_column_a_day():
    content = table("kW,20/01/2025,21/01/2025", *(f"{hour[11:]},1,2" for hour in HOURS))

    assert values(content) == [1] * 24 + [2] * 24


def registers(*readings):
    return table("time,kWh", *(f"{hour},{reading}" for hour, reading in zip(HOURS, readings, strict=False)))


@pytest.mark.parametrize(
    ("readings", "expected", "said"),
    [
        ([5001, 5003, 5004, 5007], {0: 2, 1: 1, 2: 3}, "running register"),
        ([99994, 99996, 99997, 99999, 2, 4], {0: 2, 1: 1, 2: 2, 3: 3, 4: 2}, "rolls over to 0 on line 6"),
        ([5001, 5003, 5004, 5007, 1, 3], {0: 2, 1: 1, 2: 3, 4: 2}, "reset or replaced on line 6"),
        ([5001, 5003, 5004, 0, 5007, 5009], {0: 2, 1: 1, 4: 2}, "dips and recovers on line 5"),
        ([5001, 5003, 5004, "", 5009, 5010], {0: 2, 1: 1, 4: 1}, "The 5 kWh used in those gaps"),
    ],
)
def test_a_running_register(readings, expected, said):
    reading = read(registers(*readings), "UTC")

    assert dict(zip(reading.series.index.hour, reading.series.values, strict=True)) == expected
    assert said in " ".join(reading.assumptions + reading.warnings)


def test_a_tariff_register_that_stands_still_is_one_too():
    content = table(
        "time,Import T1 kWh,Import T2 kWh", *(f"{hour},{5000 + 2 * n},700" for n, hour in enumerate(HOURS))
    )

    assert values(content) == [2] * 23


def test_a_short_or_flat_rise_is_no_register():
    assert values(registers(1, 2, 3, 4)) == [1, 2, 3, 4]
    assert values(registers(*[500] * 10, 501, 502)) == [*[500] * 10, 501, 502]


def test_a_day_that_only_rises_from_nothing_is_asked_about():
    with pytest.raises(Question, match="--values interval or --values register"):
        read(registers(*range(24)))

    assert values(registers(*range(24)), values="register") == [1] * 23


@pytest.mark.parametrize(
    ("header", "cell"), [("Outdoor temperature (°F)", 50), ("Außentemperatur °C", 10), ("temp_c", 10)]
)
def test_temperatures_beside_load(header, cell):
    content = table(f"start,kW,{header},Dew point temperature", *(f"{hour},1,{cell},3" for hour in HOURS))

    assert (values(content), values(content, weather=True)) == ([1] * 24, [10] * 24)


def test_meter_ids_may_be_numbers_and_text():
    content = BY_ROW.replace("meter", "Meter ID").replace("North", "1900012345678").replace("South", "X-99")

    assert values(content, channel="1900012345678") == [1] * 24


@pytest.mark.parametrize("preamble", ["MPAN:,1900012345678", "Meter number: 1900012345678"])
def test_a_meter_id_in_the_preamble_names_the_channel(preamble):
    assert (
        values(table(preamble, "start,kW", *(f"{hour},1" for hour in HOURS)), channel="1900012345678")
        == [1] * 24
    )
