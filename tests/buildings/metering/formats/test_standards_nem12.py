import pytest

from buildings.errors import InputError
from buildings.metering.formats.options import Question
from buildings.metering.formats.standards import nem12_records
from tests.buildings.metering.formats.reading import read, rows, table

HEADER = "100,NEM12,202501200900,FROM,TO"


def stream(suffix="E1", unit="kWh", minutes=30, nmi="NMI0000001", serial="M1"):
    return f"200,{nmi},E1B1,1,{suffix},N1,{serial},{unit},{minutes},"


def day(value="0.5", date="20250115", count=48, quality="A", updated="20250116010000"):
    return ",".join(["300", date, *[value] * count, quality, "", "", updated, ""])


def nem12(*lines):
    return table(HEADER, *lines, "900")


PLAIN = nem12(stream(), day(), day("1.25", "20250116", quality="V"), "400,1,40,A,,", "400,41,48,S14,1,")
SEVERAL = nem12(
    *(stream("B1"), day("1"), stream("E1"), day("2"), stream("Q1", "kVArh"), day("3")),
    *(stream("E1", nmi="NMI0000002"), day("4"), stream("E2", nmi="NMI0000002"), day("5")),
    *(stream("E3", nmi="NMI0000003"), day("6")),
)


def test_days_run_on_market_time_even_in_summer():
    found = rows(PLAIN, "Australia/Sydney")

    assert (len(found), found[0], found[-1]) == (
        96,
        ("2025-01-14 14:00", 30, 1),
        ("2025-01-16 13:30", 30, 2.5),
    )


@pytest.mark.parametrize(("unit", "kw"), [("WH", 0.001), ("kwh", 1), ("MWH", 1000), ("KW", 0.5)])
def test_units_come_in_any_case(unit, kw):
    assert rows(nem12(stream(unit=unit), day()))[0][2] == kw


def test_a_missing_unit_is_asked_for():
    with pytest.raises(Question, match="--unit"):
        read(nem12(stream(unit=""), day()))


def test_a_repeated_200_may_change_the_interval_and_the_unit():
    found = rows(nem12(stream(), day(), stream(unit="Wh", minutes=5), day("250", "20250116", 288)))

    assert (len(found), found[47][1:], found[48][1:]) == (336, (30, 1), (5, 3))


def test_a_stream_cannot_turn_reactive():
    with pytest.raises(InputError, match="line 5: the unit changes"):
        read(nem12(stream(), day(), stream(unit="kVArh"), day(date="20250116")))


@pytest.mark.parametrize(
    ("channel", "kw"), [("b1", 2), ("E2", 10), ("NMI0000003", 12), ("NMI0000001 E1", 4), ("e1 nmi0000002", 8)]
)
def test_a_channel_is_a_suffix_an_nmi_or_both(channel, kw):
    assert rows(SEVERAL, channel=channel)[0][2] == kw


@pytest.mark.parametrize("channel", ["", "E1", "NMI0000002"])
def test_streams_are_never_added_or_picked_by_chance(channel):
    with pytest.raises(Question, match='--channel "NMI0000002 E1"'):
        read(SEVERAL, channel=channel)


def test_reactive_check_and_idle_export_streams_need_no_choice():
    content = nem12(
        stream("B1"), day("0.000"), stream("Q1", "VARH"), day(), stream("F1"), day(), stream(), day()
    )

    assert read(content).channel == "NMI0000001 E1"


def test_reactive_energy_is_not_read_as_load():
    with pytest.raises(InputError, match="'kVArh', not electric load"):
        read(SEVERAL, channel="Q1")


def test_nulls_are_missing_and_not_zero():
    reading = read(
        nem12(
            stream(), day("0", quality="N"), day(date="20250116", quality="V"), "400,1,8,N,,", "400,9,48,A,,"
        )
    )

    assert (len(reading.series), str(reading.series.start)) == (40, "2025-01-15 18:00:00+00:00")
    assert "Null intervals (quality N) are missing, not 0: 56 on lines 3, 4." in reading.assumptions


def test_a_day_that_is_null_in_every_version_is_reported():
    reading = read(nem12(stream(), day(quality="N"), day(quality="N"), day(date="20250116")))

    assert "Null intervals (quality N) are missing, not 0: 48 on line 4." in reading.assumptions


def test_forward_estimates_are_warned_of():
    assert "Forward estimates" in read(nem12(stream(), day(quality="E52"))).warnings[0]


@pytest.mark.parametrize(
    ("first", "second", "kw"),
    [
        ("20250116000000", "20250201000000", 4),
        ("20250201000000", "20250116000000", 2),
        ("2.025E+13", "2.025E+13", 4),
    ],
)
def test_the_latest_version_of_a_day_wins(first, second, kw):
    reading = read(nem12(stream(), day("1", updated=first), day("2", updated=second)))

    assert reading.series.values.tolist() == [kw] * 48
    assert any("replaces its earlier version" in text for text in reading.assumptions)


def test_a_meter_changed_at_noon_gives_one_whole_day():
    content = nem12(
        *(stream(), day("1", quality="V"), "400,1,24,A,,", "400,25,48,N,,"),
        *(stream(minutes=15, serial="M2"), day("1", count=96, quality="V"), "400,1,48,N,,", "400,49,96,A,,"),
    )

    assert [row[1:] for row in rows(content)] == [(30, 2)] * 24 + [(15, 4)] * 48


def test_the_first_and_last_records_may_be_missing():
    reading = read(table(stream(), day(), "500,O,S01,20250116,"))

    assert len(reading.series) == 48
    assert "may be cut short" in reading.warnings[0]


@pytest.mark.parametrize(
    "save",
    [
        lambda line: line + "," * (60 - line.count(",")),
        lambda line: line.replace(",", ";").replace(".", ","),
        lambda line: line.replace(",", "\t"),
        lambda line: '"' + line.replace(",", '","') + '"',
        lambda line: f'"{line}"',
        lambda line: line.replace(",30,", ",30.00,").replace(",40,", ",40.00,"),
    ],
)
def test_a_spreadsheet_may_save_it_again(save):
    assert rows("\r\n".join(["Meter data", *map(save, PLAIN.splitlines())]).encode("utf-16")) == rows(PLAIN)


@pytest.mark.parametrize(
    ("lines", "problem"),
    [
        ([day(date="20250230")], "line 4: '20250230' is not a date"),
        ([day(date="20250116", count=47)], "line 4: .* needs 48 values"),
        ([day(date="20250116", count=96)], "line 4: .* has 96"),
        ([day("x1", "20250116")], "line 4: 'x1' is not a usable number"),
        (["400,40,49,N,,"], "line 4: a 400 record needs"),
        ([stream(minutes=7), day(date="20250116")], "line 4: the interval length"),
        (["2OO" + stream("B1")[3:], day(date="20250116")], "line 4: .* is not a NEM12 record"),
    ],
)
def test_a_bad_record_is_named_or_left_out(lines, problem):
    content = nem12(stream(), day(), *lines)

    with pytest.raises(InputError, match=problem):
        read(content)
    reading = read(content, skip_bad_rows=True)
    assert len(reading.series) == 48
    assert "Left out line 4" in reading.warnings[0]


@pytest.mark.parametrize("header", ["100,NEM13,202501200900,FROM,TO\n", ""])
def test_nem13_is_refused_by_name(header):
    with pytest.raises(InputError, match=r"NEM13.*interval data"):
        read(
            header + "250,NMI0000001,11,1,11,11,M1,E,100,20250101000000,A,,,200,20250401000000,A,,,100,kWh\n"
        )


def test_too_many_values_are_refused(monkeypatch):
    monkeypatch.setattr(nem12_records, "MAX_CELLS", 50)

    with pytest.raises(InputError, match="more than 50 values"):
        read(PLAIN)


def test_an_option_without_effect_is_warned_of():
    assert rows(PLAIN, stamp="end") == rows(PLAIN)
    assert "--stamp end has no effect" in read(PLAIN, stamp="end").warnings[0]
