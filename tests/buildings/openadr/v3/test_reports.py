import time
from contextlib import suppress

import pytest

from buildings.events.lifecycle import cancel_event
from buildings.events.models import Event
from buildings.openadr import connections
from buildings.openadr.v3 import api
from buildings.openadr.v3.slots import Slots, due_by
from tests.buildings.events.portfolio import START, meter
from tests.buildings.openadr.v3.desk import MINUTE, Desk, shed
from tests.factories import DAY, HOUR, NOW, office_load

END = START + 2 * HOUR
USAGE = {"payloadType": "USAGE", "aggregate": True}
AHEAD = {"payloadType": "LOAD_SHED_DELTA_AVAILABLE", "aggregate": True, "historical": False}


def values(server, kind):
    (report,) = (
        each for each in server.reports.values() if each["payloadDescriptors"][0]["payloadType"] == kind
    )
    return {
        resource["resourceName"]: [each["payloads"][0]["values"][0] for each in resource["intervals"]]
        for resource in report["resources"]
    }


def test_usage_demand_and_baseline_are_reported_once_after_the_event(offices, desk):
    asked = [
        USAGE,
        {"payloadType": "DEMAND"},
        {"payloadType": "BASELINE", "units": "KW"},
        {"payloadType": "SMELL"},
    ]
    desk.map()
    desk.server.put(shed(1, 1, duration="PT30M", reportDescriptors=asked))
    desk.poll()
    desk.poll(START + 59 * MINUTE)
    assert not desk.server.reports
    for office in offices[:2]:
        meter(office, START + HOUR, [(START, END, 40)])
    desk.poll(START + HOUR)
    desk.poll(END)

    load_kw = office_load(START, START + HOUR, minutes=15).values.reshape(2, 2).mean(axis=1) - 40
    assert values(desk.server, "USAGE") == {
        "AGGREGATED_REPORT": pytest.approx(load_kw, abs=0.01)
    }  # 2 x 0.5 h.
    assert values(desk.server, "DEMAND")["office-b"] == pytest.approx(load_kw, abs=0.01)
    assert values(desk.server, "BASELINE") == dict.fromkeys(
        ["office-a", "office-b"], pytest.approx([200] * 2, abs=12)
    )
    assert desk.server.count("POST", "/reports") == 3
    assert desk.connection.reports.get(state="failed").kind == "SMELL"


@pytest.mark.parametrize("server", ["3.1"], indirect=True)
def test_missing_readings_are_waited_for_then_reported_as_missing_then_corrected(offices, desk):
    desk.map(full_kw=40)
    desk.server.put(shed(1, 1, reportDescriptors=[USAGE]))
    desk.poll()
    meter(offices[0], START + HOUR)
    desk.poll(END)
    assert not desk.server.reports
    desk.poll(END + 15 * MINUTE)
    assert values(desk.server, "USAGE")["AGGREGATED_REPORT"] == [pytest.approx(200, abs=10), "MISSING"]
    meter(offices[0], END)
    desk.poll(END + 30 * MINUTE)
    assert values(desk.server, "USAGE")["AGGREGATED_REPORT"] == pytest.approx([200, 200], abs=10)


@pytest.fixture
def asked_ahead(offices, desk):
    desk.map()
    intervals = [{"id": 4, "payloads": []}, {"id": 9, "payloads": []}]
    desk.server.put(shed(intervals=intervals, reportDescriptors=[AHEAD]))
    desk.poll()
    return desk


def test_an_event_that_only_asks_for_availability_is_no_dispatch(asked_ahead):
    asked_ahead.poll()
    assert values(asked_ahead.server, AHEAD["payloadType"]) == {"AGGREGATED_REPORT": [150, 150]}
    assert [each["id"] for each in asked_ahead.server.reports["r1"]["resources"][0]["intervals"]] == [4, 9]
    assert not Event.objects.exists()


class Killed(BaseException):
    pass


@pytest.mark.parametrize(
    ("server", "mishap"),
    [("3.0", "no reply"), ("3.1", "late reply"), ("3.1", "killed"), ("3.0", "not stored")],
    indirect=["server"],
)
def test_a_report_arrives_once_whatever_happens_to_its_sending(asked_ahead, mishap, monkeypatch):
    desk, call = asked_ahead, api.Api.call

    def interfere(method, path, answer):
        if (method, path) != ("POST", "/reports"):
            return answer()
        if mishap == "not stored":
            return 503, {}
        answer()
        time.sleep(0.4 * (mishap == "late reply"))
        return None

    def post(self, *args, **parts):
        patch.setattr(api, "LIMIT_SECONDS", 0.3 if mishap == "late reply" else 20)
        try:
            return call(self, *args, **parts)
        finally:
            if mishap == "killed":
                raise Killed

    with monkeypatch.context() as patch, suppress(Killed):
        patch.setattr(desk.server, "interfere", interfere)
        patch.setattr(api.Api, "call", post)
        desk.poll()
    assert desk.connection.reports.get().state == "sending"
    desk.restart()
    desk.poll(NOW + 2 * MINUTE)
    assert len(desk.server.reports) == 1
    assert desk.connection.reports.get().state == "sent"


@pytest.mark.parametrize("server", ["3.0"], indirect=True)
def test_opting_follows_our_answer_in_one_report(offices, desk):
    def state():
        connections.request_following(desk.connection, NOW)
        desk.poll()
        desk.poll()
        return values(desk.server, "OPERATING_STATE")["AGGREGATED_REPORT"]

    desk.server.put(shed(1, 0, reportDescriptors=[{"payloadType": "OPERATING_STATE"}]))
    assert state() == ["RUNNING_OPTED_OUT"] * 2
    desk.map()
    assert state() == ["RUNNING_CURTAILED", "RUNNING_NORMAL"]
    cancel_event(Event.objects.get(), by=None, now=NOW)
    assert state() == ["RUNNING_OPTED_OUT"] * 2


def test_which_reports_are_due_and_what_they_cover(db, start_server):
    desk = Desk(start_server())

    def due(event, now, **descriptor):
        desk.server.put(event)
        desk.poll()
        found = due_by(descriptor, Slots(desk.received()), now)
        return [[(slot.start - START) / HOUR for slot in each.slots] for each in found]

    four, later = shed(0, 0, 0, 0), START + DAY
    assert due(four, later) == [[0, 1, 2, 3]]
    assert due(four, later, numIntervals=2) == [[2, 3]]
    assert due(four, END, startInterval=1, numIntervals=1, repeat=-1) == [[0], [1]]
    assert due(four, later, startInterval=0, numIntervals=3, repeat=-1) == [[0, 1, 2], [3]]
    assert due(four, later, startInterval=1, numIntervals=2, frequency=1, repeat=3) == [[0], [0, 1], [1, 2]]
    assert due(four, NOW, historical=False) == [[0, 1, 2, 3]]
    assert due(four, END, historical=False, startInterval=1, numIntervals=2, frequency=1, repeat=9) == [
        [1, 2],
        [2, 3],
    ]
    assert due(shed(0), later, reportIntervals="SUB_INTERVALS") == [[0, 0.25, 0.5, 0.75]]
    assert due(shed(0, 0) | {"duration": "PT3H"}, later) == [[0, 1, 2]]
    assert due(shed(duration="PT30M"), START + HOUR, repeat=-1) == [[0], [0.5]]
    assert due(shed(0) | {"duration": "P9999Y"}, START + 999 * DAY, repeat=-1)[-1] == [999 * 24 - 1]
    assert due(shed(0, duration="P9999Y"), later) == []
    desk.server.events.clear()
    desk.poll(START + 90 * MINUTE)
    (last,) = due_by({}, Slots(desk.received()), desk.now)
    assert [slot.end for slot in last.slots] == [START + HOUR, desk.now]
