"""Events as other servers may write them."""

from datetime import UTC, datetime, timedelta

import pytest

from buildings.openadr.incoming import Signal
from buildings.openadr.v2.elements import parse
from buildings.openadr.v2.events import read_event

START, HOUR = datetime(2025, 7, 16, 18, tzinfo=UTC), timedelta(hours=1)


def signal(*values, name="simple", kind="level", length="PT1H", measure=("", "", "")):
    intervals = "".join(
        f"<interval><duration><duration>{length}</duration></duration><uid><text>a</text></uid>"
        f"<signalPayload><payloadFloat><value>{value}</value></payloadFloat></signalPayload></interval>"
        for value in values
    )
    item = "<{0}><itemUnits>{1}</itemUnits><siScaleCode>{2}</siScaleCode></{0}>".format(*measure)
    return (
        f"<eiEventSignal><intervals>{intervals}</intervals><signalName>{name}</signalName>"
        f"<signalType>{kind}</signalType>{item if measure[0] else ''}</eiEventSignal>"
    )


def read(*signals, start="2025-07-16T18:00:00Z", length="PT2H", about="", targets="", key="e1"):
    document = f"""<oadrEvent xmlns="urn:any"><eiEvent>
        <eventDescriptor><eventID>{key}</eventID>{about}</eventDescriptor>
        <eiActivePeriod><properties><dtstart><date-time>{start}</date-time></dtstart>
          <duration><duration>{length}</duration></duration></properties></eiActivePeriod>
        <eiEventSignals>{"".join(signals or [signal(1, 2)])}</eiEventSignals><eiTarget>{targets}</eiTarget>
    </eiEvent></oadrEvent>"""
    return read_event(parse(document.encode()), "us")


@pytest.mark.parametrize(
    ("length", "each", "hours"),
    [
        ("PT2H", "PT1H", [(0, 1), (1, 2)]),
        ("PT90M", "PT1H", [(0, 1), (1, 1.5)]),
        ("PT0S", "PT1H", [(0, 1), (1, None)]),
        ("P2W", "P1W", [(0, 168), (168, 336)]),
        ("P9999Y", "P9999Y", [(0, None)]),
    ],
)
def test_intervals_follow_each_other_within_the_events_length(length, each, hours):
    intervals = read(signal(1, 2, length=each), length=length).intervals

    assert [((i.start - START) / HOUR, i.end and (i.end - START) / HOUR) for i in intervals] == hours


@pytest.mark.parametrize(
    "start", ["2025-07-16T18:00:00", "2025-07-16T18:00:00.000Z", "2025-07-16T20:00:00+02:00"]
)
def test_a_time_is_in_utc_unless_it_says_otherwise(start):
    assert read(start=start).intervals[0].start == START


@pytest.mark.parametrize("key", ["007", "1.2.3", "true"])
def test_an_id_stays_as_it_is_written(key):
    assert read(key=key).id == key


@pytest.mark.parametrize(
    ("name", "kind", "measure", "value", "expected"),
    [
        ("LOAD_DISPATCH", "delta", ("powerReal", "W", "M"), "1.5", (Signal.CHANGE, 1500, "kW")),
        ("LOAD_DISPATCH", "setpoint", ("powerReal", "W", "none"), "2E5", (Signal.CEILING, 200, "kW")),
        ("ELECTRICITY_PRICE", "price", ("currencyPerKWh", "USD", "c"), "25", (Signal.PRICE, 0.25, "USD")),
        ("ELECTRICITY_PRICE", "priceMultiplier", ("", "", ""), "2", (Signal.OTHER, 2, "")),
        ("ELECTRICITY_PRICE", "price", ("currencyPerKW", "USD", "none"), "9", (Signal.OTHER, 9, "USD")),
        ("LOAD_DISPATCH", "delta", ("", "", ""), "50", (Signal.OTHER, 50, "")),
    ],
)
def test_values_come_in_kw_or_per_kwh_or_are_not_acted_on(name, kind, measure, value, expected):
    level, other = read(signal(value, name=name, kind=kind, measure=measure), signal(1)).intervals[0].payloads

    assert level.signal == Signal.LEVEL
    assert (other.signal, other.value, other.unit) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("signals", "options", "words"),
    [
        ([signal("NaN")], {}, "not a usable number"),
        ([signal(1, length="-PT1H")], {}, "not a usable duration"),
        ([], {"length": "soon"}, "not a usable duration"),
        ([], {"start": "0001-01-01T00:00:00+05:00"}, "not a usable time"),
        ([], {"start": ""}, "no start"),
        ([signal()], {}, "no intervals"),
        ([signal(1, name="x-private")], {}, "x-private level"),
    ],
)
def test_what_cannot_be_read_is_a_fault_unless_it_is_cancelled(signals, options, words):
    cancelled = read(*signals, about="<eventStatus>cancelled</eventStatus>", **options)

    assert words in read(*signals, **options).fault
    assert (cancelled.is_cancelled, cancelled.fault) == (True, "")


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        ("<venID>us</venID><venID>them</venID>", ()),
        ("<venID>them</venID>", ("venID:them",)),
        ("<pnode><node>N 1</node></pnode><groupID>a</groupID><venID>us</venID>", ("groupID:a", "pnode:N 1")),
    ],
)
def test_targets_carry_their_type(targets, expected):
    assert read(targets=targets).targets == expected


def test_priority_zero_is_none_and_any_word_but_false_marks_a_test():
    plain = read(about="<priority>0</priority><testEvent>false</testEvent>")
    drill = read(about="<priority>2</priority><testEvent>drill</testEvent>")

    assert (plain.priority, plain.is_test, drill.priority, drill.is_test) == (None, False, 2, True)
