"""Reports to `openleadr`'s server."""

from datetime import timedelta

import pytest
from aiohttp import web
from openleadr.objects import ReportRequest, ReportSpecifier, SpecifierPayload

from tests.buildings.events.portfolio import START, meter
from tests.factories import DAY, HOUR, NOW, office_load

QUARTER, NEVER = timedelta(minutes=15), timedelta()


def ask_for(vtn, point, *, step=HOUR, every=NEVER, report="HISTORY_USAGE", **interval):
    specifier = ReportSpecifier(report, step, [SpecifierPayload(point, "Summed")], interval or None, every)
    vtn.answer_next("oadrPoll", "oadrCreateReport", report_requests=[ReportRequest("q1", specifier)])


def point(desk, quantity):
    return f"programme-{desk.connection.programmes.get().pk}-{quantity}"


def reported(vtn):
    intervals = [each for got in vtn.got("oadrUpdateReport") for each in got["reports"][0]["intervals"]]
    return [(each["dtstart"], each["report_payload"]["value"]) for each in intervals]


def meter_all(offices, until):
    for office in offices:
        meter(office, until)


def test_late_readings_are_reported_when_they_come_and_only_once(desk, vtn, offices):
    vtn.wanted = ["usage", "demand"]
    desk.poll()
    meter_all(offices[:2], NOW + 2 * QUARTER)
    desk.poll(NOW + 2 * QUARTER)
    assert reported(vtn) == []

    meter_all(offices[2:], NOW + 2 * QUARTER)
    desk.poll(NOW + 3 * QUARTER)
    desk.restart()
    desk.poll(NOW + 4 * QUARTER)

    total_kw = 3 * office_load(NOW, NOW + 2 * QUARTER, minutes=15).values
    for name, expected in {"demand": total_kw, "usage": total_kw / 4}.items():
        starts, values = zip(*vtn.values[name], strict=True)
        assert starts == (NOW, NOW + QUARTER)
        assert values == pytest.approx(expected, abs=0.01)


def test_availability_runs_ahead_and_an_undelivered_report_is_repeated_with_its_id(desk, vtn):
    vtn.wanted = ["available"]
    vtn.instead["oadrUpdateReport"].append(web.Response(status=503))
    desk.poll()
    desk.poll(NOW + QUARTER)
    desk.restart()
    desk.poll(NOW + QUARTER + timedelta(seconds=15))

    first, second = (got["reports"] for got in vtn.got("oadrUpdateReport"))
    assert first == second
    assert vtn.values["available"] == [(NOW, 150), (NOW + QUARTER, 150)]
    assert desk.connection.reports.get().state == "sent"


def test_history_is_sent_once_for_the_time_and_the_target_that_are_asked_for(desk, vtn, offices):
    target = desk.connection.targets.create(key="groupID:north")
    target.buildings.set(offices[:2])
    desk.poll()
    ask_for(vtn, f"target-{target.pk}-usage", dtstart=NOW - DAY, duration=2 * HOUR)
    desk.poll()
    desk.poll(NOW + HOUR)

    kwh = 2 * office_load(NOW - DAY, NOW - DAY + 2 * HOUR, minutes=15).values.reshape(2, 4).mean(axis=1)
    assert dict(reported(vtn)) == pytest.approx({NOW - DAY: kwh[0], NOW - DAY + HOUR: kwh[1]}, abs=0.01)
    assert desk.connection.reports.count() == 1


@pytest.mark.parametrize(("to_follow", "count"), [(False, 0), (True, 1)])
def test_a_cancelled_request_ends(desk, vtn, to_follow, count):
    desk.poll()
    ask_for(vtn, point(desk, "available"), every=HOUR, report="TELEMETRY_USAGE")
    vtn.answer_next("oadrPoll", "oadrCancelReport", report_request_id="q1", report_to_follow=to_follow)
    desk.poll()
    desk.poll(NOW + 2 * HOUR)

    assert len(vtn.got("oadrCanceledReport")) == 1
    assert len(vtn.got("oadrUpdateReport")) == count


@pytest.mark.parametrize(
    ("quantity", "days", "words"), [("volts", 1, "not offered"), ("usage", 90, "60 days")]
)
def test_a_request_that_cannot_be_met_is_refused(desk, vtn, quantity, days, words):
    desk.poll()
    ask_for(vtn, point(desk, quantity), dtstart=NOW - days * DAY, duration=days * DAY)
    desk.poll()

    assert vtn.got("oadrCreatedReport")[-1]["response"]["response_code"] == 461
    assert words in desk.log


def test_a_new_offer_takes_the_place_of_the_old_requests(desk, vtn, offices):
    vtn.wanted = [point(desk, "available")]
    desk.poll()
    desk.connection.targets.create(key="resourceID:a").buildings.set(offices[:1])
    desk.poll()
    desk.poll(NOW + QUARTER)

    assert len(vtn.got("oadrRegisterReport")) == 2
    assert reported(vtn) == [(NOW, 150), (NOW + QUARTER, 150)]


def test_a_server_that_takes_no_reports_still_brings_events(desk, vtn):
    vtn.instead["oadrRegisterReport"].append(web.Response(status=404))
    desk.poll()
    vtn.add_event(1)
    desk.poll()

    assert vtn.answers == [("e1", 0, "optIn")]
    assert "oadrRegisterReport with HTTP 404" in desk.log


def test_the_baseline_covers_the_same_buildings_as_the_demand(desk, vtn, offices):
    vtn.add_event(1)
    desk.poll()
    for office in offices:
        meter(office, START + HOUR, cuts=[(START, START + HOUR, 40)] * office.calls.count())
    for quantity in ("baseline", "demand"):
        ask_for(vtn, point(desk, quantity), dtstart=START - HOUR, duration=2 * HOUR)
        desk.poll(START + HOUR)

    (baseline_start, baseline_kw), _, (demand_start, demand_kw) = reported(vtn)
    assert baseline_start == demand_start == START
    assert baseline_kw - demand_kw == pytest.approx(80, abs=10)
