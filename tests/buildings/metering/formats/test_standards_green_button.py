import re

import pytest

from buildings.errors import InputError
from buildings.metering.formats.options import Question
from buildings.metering.formats.standards import espi_feed
from tests.buildings.metering.formats.reading import read, rows

MIDNIGHT = 1_735_689_600  # 1 January 2025, UTC.


def entry(kind, body, own, *related):
    links = f'<link rel="self" href="{own}"/>' + "".join(
        f'<link rel="related" href="{each}"/>' for each in related
    )
    return f'<entry>{links}<content><{kind} xmlns="http://naesb.org/espi">{body}</{kind}></content></entry>'


def point(name="home", service=0):
    body = f"<ServiceCategory><kind>{service}</kind></ServiceCategory>"
    return entry("UsagePoint", body, f"UsagePoint/{name}", f"UsagePoint/{name}/MeterReading")


def series(values, number=1, name="home", seconds=900, start=MIDNIGHT, **codes):
    """Return a MeterReading, its ReadingType and its IntervalBlock."""
    own = f"UsagePoint/{name}/MeterReading/{number}"
    fields = "".join(f"<{key}>{code}</{key}>" for key, code in ({"uom": 72} | codes).items())
    readings = "".join(
        f"\n<IntervalReading><cost>999</cost><timePeriod><duration>{seconds}</duration>"
        f"<start>{start + at * seconds}</start></timePeriod><value>{value}</value></IntervalReading>"
        for at, value in enumerate(values)
    )
    return [
        entry("MeterReading", "", own, f"{own}/IntervalBlock", f"ReadingType/{number}"),
        entry("ReadingType", fields, f"https://utility.example/espi/1_1/resource/ReadingType/{number}"),
        entry("IntervalBlock", readings, f"{own}/IntervalBlock/1"),
    ]


def feed(*entries):
    return '<?xml version="1.0"?>\n<feed xmlns="http://www.w3.org/2005/Atom">' + "".join(entries) + "</feed>"


def unlinked(content):
    return re.sub("<link [^>]*>", "", content)


def kw(content, **options):
    return [row[2] for row in rows(content, **options)]


PLAIN = feed(point(), *series([250, 500, 125]))
IMPORT, EXPORT = (
    series([250, 500], 1, flowDirection=1),
    series([1, 2], 2, flowDirection=19, powerOfTenMultiplier=3),
)
SOLAR = feed(point(), *IMPORT, *EXPORT)


def test_watt_hours_become_mean_kilowatts():
    assert rows(PLAIN) == [
        ("2025-01-01 00:00", 15, 1),
        ("2025-01-01 00:15", 15, 2),
        ("2025-01-01 00:30", 15, 0.5),
    ]


@pytest.mark.parametrize(
    ("codes", "expected"),
    [({"powerOfTenMultiplier": -3}, 0.008), ({"powerOfTenMultiplier": 3}, 8000), ({"uom": 38}, 2)],
)
def test_the_reading_type_gives_the_unit_and_the_scale(codes, expected):
    assert kw(feed(point(), *series([2000], **codes))) == [expected]


def test_prefixes_and_a_declared_encoding_make_no_difference():
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1x:", PLAIN).replace('"1.0"', '"1.0" encoding="UTF-16"')

    assert rows(("\n\n" + prefixed).encode("utf-16")) == rows(PLAIN)


def test_a_summary_changes_nothing():
    body = "<overall><powerOfTenMultiplier>6</powerOfTenMultiplier><uom>169</uom><value>7</value></overall>"

    assert rows(feed(point(), entry("UsageSummary", body, "Summary/1"), *series([250, 500, 125]))) == rows(
        PLAIN
    )


@pytest.mark.parametrize(
    "content",
    [
        SOLAR,
        feed(EXPORT[2], IMPORT[2], EXPORT[1], IMPORT[0], point(), IMPORT[1], EXPORT[0]),
        feed(point(), IMPORT[0], EXPORT[0], EXPORT[1], IMPORT[1], IMPORT[2], EXPORT[2]).replace(
            "/espi/1_1/resource", ""
        ),
        unlinked(SOLAR),
        unlinked(feed(point(), IMPORT[1], IMPORT[0], IMPORT[2], EXPORT[1], EXPORT[0], EXPORT[2])),
        unlinked(feed(*IMPORT[1:], *EXPORT[1:])),
    ],
    ids=["links", "shuffled", "another root", "order", "types first", "no meter readings"],
)
def test_each_block_finds_its_own_reading_type(content):
    assert (kw(content, channel="delivered"), kw(content, channel="export")) == ([1, 2], [4, 8])
    with pytest.raises(Question, match="--channel"):
        read(content)


@pytest.mark.parametrize(
    "entries",
    [(IMPORT[1], EXPORT[1], IMPORT[2], EXPORT[2]), (*IMPORT[:2], *EXPORT[:2], IMPORT[2], EXPORT[2])],
)
def test_blocks_that_neither_links_nor_order_place_are_refused(entries):
    with pytest.raises(InputError, match="no link says"):
        read(unlinked(feed(*entries)))


def test_a_usage_point_is_chosen_by_its_id():
    content = feed(point(), point("shop"), *series([500], 2, "shop"), *series([250]))

    assert (kw(content, channel="home"), kw(content, channel="shop")) == ([1], [2])


def test_gas_daily_totals_and_demand_give_way_to_interval_energy():
    content = feed(
        *(point("gas", 1), *series([9, 9], 1, "gas"), point(), *series([9], 2, seconds=86_400)),
        *(*series([9, 9], 3, uom=38), *series([9, 9], 4, uom=73), *series([250, 500], 5)),
    )

    reading = read(content)

    assert reading.series.values.tolist() == [1, 2]
    assert "'home delivered Wh totals'" in reading.assumptions[-1]


@pytest.mark.parametrize(
    ("codes", "held"),
    [({"uom": 169, "commodity": 7}, "gas"), ({"seconds": 86_400}, "daily or billing totals")],
)
def test_a_file_without_electric_intervals_says_what_it_has(codes, held):
    with pytest.raises(InputError, match=f"it holds {held}, but no electricity by the hour"):
        read(feed(point(), *series([1, 2], **codes)))


def test_meter_readings_that_follow_each_other_are_joined():
    content = feed(
        point(), *series([1000], seconds=3600), *series([1], 2, start=MIDNIGHT + 3600, powerOfTenMultiplier=3)
    )

    assert rows(content) == [("2025-01-01 00:00", 60, 1), ("2025-01-01 01:00", 15, 4)]


def test_meter_readings_that_overlap_are_a_choice():
    content = feed(point(), *series([1000], seconds=3600), *series([100, 200, 300, 400], 2))

    with pytest.raises(Question, match="15 min"):
        read(content)
    assert kw(content, channel="60 min") == [1]


def test_a_register_is_read_at_each_period_s_end():
    content = feed(point(), *series([9000, 9250, 9750], accumulationBehaviour=1))

    assert rows(content) == [("2025-01-01 00:15", 15, 1), ("2025-01-01 00:30", 15, 2)]


def test_values_that_rise_and_fall_are_no_register_whatever_their_code():
    reading = read(feed(point(), *series([500, 250, 500, 250], accumulationBehaviour=1)))

    assert reading.series.values.tolist() == [2, 1, 2, 1]
    assert "--values register" in reading.warnings[0]


def test_readings_without_periods_follow_the_block_s_start():
    content = re.sub(
        "<timePeriod>.*?</timePeriod>", "", feed(point(), *series([250, 500, 125], intervalLength=900))
    )
    content = content.replace(
        "\n<IntervalReading>", f"<interval><start>{MIDNIGHT}</start></interval><IntervalReading>", 1
    )

    assert rows(content) == rows(PLAIN)


def test_without_a_reading_type_the_unit_is_asked_for():
    with pytest.raises(Question, match="--unit"):
        read(feed(IMPORT[2]))
    assert kw(feed(IMPORT[2]), unit="Wh") == [1, 2]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (">500<", ">NaN<"),
        (">500<", ">1e999<"),
        (f">{MIDNIGHT + 900}<", ">noon<"),
        (f">{MIDNIGHT + 900}<", ">0<"),
        (f"<start>{MIDNIGHT + 900}</start>", ""),
    ],
)
def test_a_bad_reading_is_named_by_its_line_or_left_out(old, new):
    with pytest.raises(InputError, match="line 5: "):
        read("\n" + PLAIN.replace(old, new))
    assert kw(PLAIN.replace(old, new), skip_bad_rows=True) == [1, 0.5]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (PLAIN.replace("\n", '\n<!DOCTYPE feed [<!ENTITY a "250">]>', 1), "line 2: a DOCTYPE"),
        (PLAIN.replace(">250<", ">&a;<"), "undefined entity"),
        (PLAIN[:-30], "line 5: the XML is damaged or cut short"),
        (feed(point(), "<a>" * 100), "nested too deeply"),
        (feed(point()), "no IntervalReadings"),
        (feed(*series([1], powerOfTenMultiplier=400)), "not a powerOfTenMultiplier"),
    ],
    ids=["doctype", "entity", "cut", "deep", "empty", "multiplier"],
)
def test_what_is_no_usable_feed_is_refused(content, problem):
    with pytest.raises(InputError, match=problem):
        read(content)


def test_a_feed_is_parsed_in_pieces_and_within_limits(monkeypatch):
    whole = rows(PLAIN)
    monkeypatch.setattr(espi_feed, "_PIECE_CHARACTERS", 61)
    assert rows(PLAIN) == whole
    with pytest.raises(InputError, match="runs on"):
        read(feed(point(), f"<!--{'x' * 1000}-->"))
    monkeypatch.setattr(espi_feed, "MAX_ROWS", 2)
    with pytest.raises(InputError, match="more than 2 readings"):
        read(PLAIN)
