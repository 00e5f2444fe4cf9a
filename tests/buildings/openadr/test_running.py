"""Leases, and alerts on silence."""

from threading import Event
from types import SimpleNamespace

import pytest
from django.urls import reverse

from buildings.alerts.models import Alert
from buildings.jobs.queue import enqueue
from buildings.openadr import connections, contact, running
from buildings.openadr.alerts import alert_on_silence
from buildings.openadr.models import Connection
from tests.buildings.openadr.v3.desk import MINUTE, connect
from tests.factories import NOW, run_jobs
from tests.waiting import wait_for

URL = "http://127.0.0.1/never-called"


@pytest.fixture
def relays(transactional_db, monkeypatch):
    """Two supervisors, whose clients note their start and wait. One named Broken fails."""
    started: list[tuple[str, Event]] = []

    def serve(connection, stop):
        if connection.name == "Broken":
            raise KeyError("oops")
        started.append((connection.name, stop))
        stop.wait()

    monkeypatch.setattr(running, "client_of", lambda _: SimpleNamespace(serve=serve))
    both = running.Supervisor(), running.Supervisor()
    yield *both, started
    for each in both:
        each.close()


def test_one_relay_serves_a_connection_and_another_takes_over_when_its_lease_runs_out(relays):
    first, second, started = relays
    connect(URL)
    for now in (NOW, NOW + running.LEASE * 0.9, NOW + running.LEASE * 1.5):
        first.step(now)
        second.step(now)
    assert (len(first.clients), len(second.clients)) == (1, 0)
    wait_for(lambda: started)
    second.step(NOW + 3 * running.LEASE)
    first.step(NOW + 3 * running.LEASE)
    wait_for(lambda: len(started) == 2)
    assert [stop.is_set() for _, stop in started] == [True, False]
    second.close()
    assert Connection.objects.get().lease_until is None


def test_new_settings_restart_a_client_and_a_broken_one_spares_the_others(relays):
    relay, _, started = relays
    broken, connection = connect(URL, name="Broken"), connect(URL)
    wait_for(lambda: relay.step(NOW) or started)
    connection.name = "Renamed"
    connections.save(connection, now=NOW)
    wait_for(lambda: relay.step(NOW) or len(started) == 2)
    assert [(name, stop.is_set()) for name, stop in started] == [("Utility", True), ("Renamed", False)]
    assert "KeyError" in wait_for(lambda: Connection.objects.get(pk=broken.pk).last_error)
    Connection.objects.update(is_enabled=False)
    wait_for(lambda: relay.step(NOW) or not relay.clients)


def test_each_silent_connection_has_one_alert_even_with_no_relay(db):
    def alerts_after(minutes):
        enqueue("watch_openadr", now=NOW)
        run_jobs(NOW + minutes * MINUTE)
        return sorted(
            each.summary.split()[5] for each in Alert.objects.unresolved().filter(kind="silent_connection")
        )

    east, west = connect(URL, name="East"), connect(URL, name="West")
    connect(URL, name="Off", is_enabled=False)
    assert alerts_after(9) == []
    assert alerts_after(10) == alerts_after(11) == ["East", "West"]
    assert Alert.objects.first().likely_cause.startswith("No relay is running")
    contact.heard(east, NOW + 12 * MINUTE)
    assert alerts_after(12) == ["West"]
    west.delete()
    assert (alerts_after(13), Alert.objects.count()) == ([], 2)


def test_the_log_keeps_only_its_latest_entries(db, monkeypatch):
    monkeypatch.setattr(contact, "KEPT_LOG_ENTRIES", 3)
    connection = connect(URL)
    for number in range(5):
        contact.log(connection, str(number), NOW)
    assert [each.text for each in connection.log.all()] == ["4", "3", "2"]


def test_the_alerts_page_leads_an_admin_to_the_connection(client, admin, staff):
    link = reverse("admin-connection", args=[connect(URL).pk])
    alert_on_silence(NOW + 10 * MINUTE)
    for user in (admin, staff):
        client.force_login(user)
        page = client.get(reverse("alert", args=[Alert.objects.get().pk])).text
        assert "Nothing has been heard from Utility" in page
        assert (f'href="{link}"' in page) == (user == admin)
