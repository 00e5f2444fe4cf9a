"""A test for each rule on when an event's intervals are."""

from datetime import timedelta

import pytest

from buildings.openadr import timeline
from buildings.openadr.incoming import IncomingEvent, Signal
from buildings.openadr.v3.reading import read
from tests.buildings.events.portfolio import START
from tests.buildings.openadr.v3.desk import MINUTE, shed
from tests.factories import DAY, HOUR, NOW

OPEN = (timeline.NEVER - START) / HOUR


def incoming(event, **units):
    return read({"id": "e1", "programID": "p1"} | event, ven_name="us", units=units, arrived_at=NOW)


def hours(event, offsets=None, window=(NOW, START + 5 * HOUR)):
    """Return each stretch's start and end in hours from START, and its value."""
    found = incoming(event)
    assert not found.fault
    assert IncomingEvent.from_json(found.to_json()) == found
    stretches = timeline.stretches_of(timeline.intervals_of(found, offsets or {}, window), *Signal)
    return [
        ((each.start - START) / HOUR, (each.end - START) / HOUR, each.payload.value) for each in stretches
    ]


def with_periods(event, *periods):
    for interval, period in zip(event["intervals"], periods, strict=True):
        interval["intervalPeriod"] = period
    return event


def at(hour):
    return (START + hour * HOUR).isoformat()


def test_the_events_period_is_the_first_start_and_each_intervals_length():
    assert hours(shed(1, 2)) == [(0, 1, 1), (1, 2, 2)]


def test_an_intervals_own_period_overrides_so_that_gaps_and_overlaps_arise():
    event = with_periods(shed(1, 2, 3), None, {"start": at(2), "duration": "PT2H"}, {"start": at(2.5)})
    assert hours(event) == [(0, 1, 1), (2, 2.5, 2), (2.5, 3.5, 3), (3.5, 4, 2)]


def test_without_the_events_period_each_interval_needs_its_own():
    event = shed(1, intervalPeriod=None)
    assert "has no start" in incoming(event).fault
    assert hours(with_periods(event, {"start": at(1), "duration": "PT30M"})) == [(1, 1.5, 1)]


def test_an_interval_with_no_start_follows_the_one_before_it_whatever_its_id():
    event = with_periods(shed(1, 2), {"duration": "PT2H"}, {"duration": "PT30M"})
    event["intervals"][0]["id"] = 7
    assert hours(event) == [(0, 2, 1), (2, 2.5, 2)]


@pytest.mark.parametrize("now", ["0001-01-01", "0001-01-01T00:00:00", "0001-01-01T00:00:00Z"])
def test_the_year_1_means_now_or_the_events_start_or_straight_after(now):
    own = {"start": now, "duration": "PT1H"}
    assert hours(shed(1, start=now)) == [(-5, -4, 1)]
    assert hours(with_periods(shed(1, 2), own, own)) == [(0, 1, 1), (1, 2, 2)]
    assert hours(with_periods(shed(1, 2, intervalPeriod=None), own, own)) == [(-5, -4, 1), (-4, -3, 2)]


def test_9999_years_is_open_ended():
    assert hours(shed(1, duration="P9999Y")) == [(0, OPEN, 1)]
    assert timeline.span_of(incoming(shed(1, duration="P9999Y")), {}) == (START, None)


@pytest.mark.parametrize("duration", ["PT0S", None])
def test_no_duration_is_no_length(duration):
    assert hours(shed(1, duration=duration)) == []
    assert not incoming(shed(1, duration=duration)).is_cancelled


@pytest.mark.parametrize(
    ("duration", "expected"),
    [
        ("PT90M", [(0, 1, 1), (1, 1.5, 0)]),
        ("PT30M", [(0, 0.5, 1)]),
        ("PT4H30M", [(0, 1, 1), (1, 2, 0), (2, 3, 1), (3, 4, 0), (4, 4.5, 1)]),
        ("PT0S", [(0, 1, 1), (1, 2, 0)]),
    ],
)
def test_the_events_duration_cuts_off_or_repeats_its_intervals(duration, expected):
    assert hours(shed(1, 0) | {"duration": duration}) == expected


def test_an_event_may_repeat_for_ever():
    later = START + 5000 * DAY
    found = hours(shed(1, 0) | {"duration": "P9999Y"}, window=(later, later + HOUR))
    assert found[-2:] == [(120_000, 120_001, 1), (120_001, 120_002, 0)]
    assert len(found) <= 4


def test_several_values_are_equal_sub_intervals():
    assert hours(shed([0.1, 0.2, 0.3], duration="PT3H", kind="PRICE")) == [
        (0, 1, 0.1),
        (1, 2, 0.2),
        (2, 3, 0.3),
    ]


def test_one_random_offset_either_way_shifts_all_intervals():
    event = shed(1, 2)
    event["intervalPeriod"]["randomizeStart"] = "PT2M"
    draws = [timeline.draw_offsets(incoming(event), {}) for _ in range(300)]
    assert {seconds for each in draws for seconds in each.values()} == {-120, -60, 0, 60, 120}
    assert all(timeline.draw_offsets(incoming(event), each) == each for each in draws)
    assert hours(event, dict.fromkeys(draws[0], -1800)) == [(-0.5, 0.5, 1), (0.5, 1.5, 2)]


def test_an_interval_with_its_own_random_start_draws_again():
    event = with_periods(shed(1, 2), None, {"randomizeStart": "-PT1H"})
    event["intervalPeriod"]["randomizeStart"] = "PT1H"
    of_event, of_interval = timeline.draw_offsets(incoming(event), {})
    assert hours(event, {of_event: -1800, of_interval: 3600}) == [(-0.5, 0.5, 1), (2, 3, 2)]


@pytest.mark.parametrize("server", ["3.1"], indirect=True)
def test_a_start_that_is_past_joins_at_the_current_interval(offices, desk):
    desk.map(volunteers=True, level_2_pct=50)
    desk.server.put(shed(3, 2, start=NOW - 80 * MINUTE))
    desk.poll(NOW + timedelta(seconds=20))
    event = desk.received().events.get()
    assert (event.period, event.target_kw) == ((NOW, NOW + 40 * MINUTE), 40)


def test_the_year_1_with_no_length_is_a_cancellation_and_not_now():
    assert incoming(shed(1, start="0001-01-01", duration="PT0S")).is_cancelled


@pytest.mark.parametrize(
    ("duration", "length"), [("P1W", 168), ("P1M", 720), ("PT3600.5S", 1), ("P1Y", 8760)]
)
def test_every_form_of_duration_is_read(duration, length):
    assert hours(shed(1, duration=duration)) == [(0, length, 1)]


@pytest.mark.parametrize(
    "event",
    [
        shed(1, duration="-PT1H"),
        shed(1, duration="Pretty long"),
        shed(1, duration=5),
        shed(1, start="2025-06-11T13:00:00"),
        shed(1, start="9999-12-31T23:00:00-10:00"),
        shed(4),
        shed(1.5),
        shed("high"),
        shed(True),
        shed(float("nan"), kind="PRICE"),
        shed([1, 2], duration="P9999Y"),
        shed(1, intervals=[3]),
        shed(1, intervalPeriod="soon"),
        shed(1, targets="north"),
        shed(
            5,
            kind="DISPATCH_SETPOINT",
            payloadDescriptors=[{"payloadType": "DISPATCH_SETPOINT", "units": "AMPS"}],
        ),
    ],
)
def test_what_cannot_be_read_is_a_fault_and_asks_for_nothing(event):
    found = incoming(event)
    assert found.fault
    assert not found.intervals


def test_units_come_from_the_event_or_else_from_its_programme():
    event = shed(30, duration="PT30M", kind="DISPATCH_SETPOINT")
    assert incoming(event, DISPATCH_SETPOINT=["KWH", ""]).intervals[0].payloads[0].value == 60
    event["payloadDescriptors"] = [{"payloadType": "DISPATCH_SETPOINT", "units": "KW"}]
    assert incoming(event, DISPATCH_SETPOINT=["KWH", ""]).intervals[0].payloads[0].value == 30
