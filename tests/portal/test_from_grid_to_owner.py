"""The whole way, with the relay's own loops between `openleadr`'s server and a real mail server."""

import re
from contextlib import contextmanager
from datetime import timedelta
from threading import Event as Flag
from threading import Thread

import pytest
import time_machine
from django.test import Client
from django.urls import reverse

from buildings.events.models import Event
from buildings.notifications import sender
from buildings.openadr import running
from buildings.openadr.models import Connection
from buildings.portfolio.models import Programme
from tests.buildings.events.portfolio import START, make_offices, meter, states
from tests.buildings.openadr.v2.server import MARKET, VEN_ID, running_vtn
from tests.factories import HOUR, NOW, make_user, office_load
from tests.receivers import SITE, mail_server
from tests.waiting import wait_for

QUARTER = timedelta(minutes=15)


@contextmanager
def relay():
    stop = Flag()
    loops = [Thread(target=loop, args=[stop]) for loop in (running.run, sender.run)]
    for loop in loops:
        loop.start()
    try:
        yield
    finally:
        stop.set()
        for loop in loops:
            loop.join()


def connect_through_the_pages(client, vtn):
    client.force_login(make_user("admin", "admin"))
    settings = {"name": "Grid", "version": "2.0b", "url": vtn.url, "ven_name": "us"}
    client.post(reverse("admin-connection-new"), settings | {"poll_seconds": 60, "silent_after_minutes": 60})
    mapping = {"key": MARKET, "programme": Programme.default().pk, "calls_at_once": "on", "full_kw": 80}
    levels = {f"level_{level}_pct": 100 for level in (1, 2, 3)}
    client.post(reverse("admin-connection-programme", args=[Connection.objects.get().pk]), mapping | levels)


def accept_from(mail):
    (path,) = re.findall(f"{SITE}(/answer/\\S+)", mail.get_body(["plain"]).get_content())
    stranger = Client()
    (edition,) = set(re.findall(r'name="edition" value="([^"]+)"', stranger.get(path).text))
    stranger.post(path, {"edition": edition, "answer": "accept"})


@pytest.mark.django_db(transaction=True)
def test_an_event_becomes_a_dispatch_an_e_mail_an_opt_in_a_report_and_a_cancellation(client):
    with time_machine.travel(NOW, tick=False) as clock, running_vtn() as vtn, mail_server() as mailbox:
        offices, owner = make_offices(), make_user("owner", "owner", ["office-a"])
        owner.email = "owner@example.com"
        owner.save()
        mailbox.use()
        vtn.wanted = ["demand"]
        connect_through_the_pages(client, vtn)
        with relay():
            wait_for(lambda: vtn.got("oadrCreatedReport"))

            vtn.add_event(1, 1)
            wait_for(lambda: vtn.answers and mailbox.received)
            event, (call,) = Event.objects.get(), mailbox.received
            assert (event.period, event.target_kw) == ((START, START + 2 * HOUR), 80)
            assert vtn.answers == [("e1", 0, "optIn")]
            assert call.recipients == ["owner@example.com"]
            assert call["Subject"].startswith("Cut 40 kW at Office-A")

            accept_from(call)
            assert states(event) == {"office-a": "accepted", "office-b": "called"}

            for office in offices:
                meter(office, NOW + QUARTER)
            clock.move_to(NOW + QUARTER)
            total_kw = 3 * office_load(NOW, NOW + QUARTER, minutes=15).values[0]
            assert wait_for(lambda: vtn.values["demand"]) == [(NOW, pytest.approx(total_kw, abs=0.01))]

            vtn.real.cancel_event(VEN_ID, "e1")
            wait_for(lambda: not vtn.real.events[VEN_ID] and mailbox.received[1:])

    assert Event.objects.get().cancelled_at == NOW + QUARTER
    assert vtn.answers[1:] == [("e1", 1, "optIn")]
    assert [each.recipients for each in mailbox.received] == [["owner@example.com"]] * 2
    assert "cancelled" in mailbox.received[1]["Subject"].lower()
