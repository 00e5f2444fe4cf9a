import ssl

import pytest
import trustme

from buildings.errors import InputError
from buildings.events.models import Event
from buildings.openadr import connections
from buildings.outbound.failures import CallFailed
from buildings.outbound.secrets import Secret
from tests.buildings.events.portfolio import START, states
from tests.buildings.openadr.v3.desk import MINUTE, Desk, connect, shed
from tests.factories import HOUR, NOW


def test_the_server_itself_refuses_what_the_published_file_does(server):
    def faults(method, path, query=(), body=b""):
        headers = {"Authorization": "Bearer x", "Content-Type": "application/json"}
        return server.faults_of(method, path, dict(query), headers, body)

    assert not faults("GET", "/events", {"limit": ["50"]})
    assert faults("GET", "/events", {"limit": ["51"]})
    assert faults("GET", "/happenings")
    assert faults("POST", "/reports", body=b'{"eventID": "e1"}')
    assert bool(faults("GET", "/events", {"active": ["true"]})) != server.is_3_1


def test_an_event_is_dispatched_changed_and_cancelled_and_a_repeat_changes_nothing(offices, desk):
    desk.map()
    desk.server.put(shed(1, 2, eventName="Afternoon shed"))
    desk.poll()
    event = Event.objects.get()
    assert (event.period, event.target_kw, event.kind) == ((START, START + 2 * HOUR), 80, "regular")
    assert states(event) == {"office-a": "called", "office-b": "called"}
    before = event.log.count(), desk.connection.log.count()

    desk.server.events["e1"]["modificationDateTime"] = NOW.isoformat()
    desk.restart()
    desk.poll(NOW + MINUTE)
    assert (event.log.count(), desk.connection.log.count()) == before

    desk.server.put(shed(1, start=START + 3 * HOUR))
    desk.poll()
    assert Event.objects.get().period == (START + 3 * HOUR, START + 4 * HOUR)

    desk.server.put(shed(1, start="0001-01-01", duration="PT0S"))
    desk.poll()
    assert Event.objects.get().cancelled_at
    assert desk.received().outcome == "cancelled"


def test_an_event_is_taken_as_deleted_only_on_a_404_and_never_once_it_is_over(offices, desk):
    desk.map()
    desk.server.put(shed(1))
    desk.server.put(shed(1, start=START + 2 * HOUR), "later")
    desk.poll()
    desk.server.unlisted = {"e1", "later"}
    desk.poll()
    desk.server.events.clear()
    desk.server.interfere = lambda method, path, answer: (500, b"<h1>Oops") if path == "/events" else answer()
    desk.poll()
    assert not Event.objects.exclude(cancelled_at=None)
    assert desk.connection.last_error == "The server answered GET /events with status 500."

    desk.server.interfere = lambda method, path, answer: answer()
    desk.poll(START + 70 * MINUTE)
    assert [bool(each.cancelled_at) for each in Event.objects.order_by("start")] == [False, True]
    assert desk.connection.status_at(desk.now) == "connected"


@pytest.mark.parametrize("server", ["3.1"], indirect=True)
def test_now_and_a_random_start_stay_put_through_polls_edits_and_restarts(offices, desk):
    desk.map(volunteers=True)
    later = shed(1)
    later["intervalPeriod"]["randomizeStart"] = "PT50M"
    desk.server.put(shed(1, start="0001-01-01"))
    desk.server.put(later, "later")
    desk.poll()
    periods = [each.period for each in Event.objects.order_by("start")]
    assert periods[0] == (NOW, NOW + HOUR)
    assert abs(periods[1][0] - START) <= 50 * MINUTE
    for each in desk.server.events.values():
        each["eventName"] = "Renamed"
    desk.restart()
    desk.poll(NOW + 7 * MINUTE)
    assert [each.period for each in Event.objects.order_by("start")] == periods


def test_every_page_is_read(desk):
    for number in range(51):
        desk.server.put({"intervals": []}, f"e{number}")
    desk.poll()
    assert desk.connection.received.count() == 51


@pytest.mark.parametrize("server", ["3.0"], indirect=True)
def test_a_list_that_never_ends_is_an_error(desk):
    page = [{"id": f"e{number}", "programID": "p1"} for number in range(50)]
    desk.server.interfere = lambda method, path, answer: (200, page) if path == "/events" else answer()
    desk.poll()
    assert "does not end" in desk.connection.last_error
    assert desk.server.count("GET", "/events") <= 4


def test_a_token_is_kept_renewed_before_it_expires_and_renewed_once_when_it_is_refused(desk):
    def tokens_after(now):
        desk.poll(now)
        assert desk.connection.last_contact_at == now
        return desk.server.count("POST", "/auth/token")

    assert tokens_after(NOW) == tokens_after(NOW + 58 * MINUTE) == 1
    assert tokens_after(NOW + 59 * MINUTE) == 2
    desk.server.tokens.clear()
    assert tokens_after(NOW + 60 * MINUTE) == 3


def test_the_token_address_is_the_one_that_the_server_names_unless_one_is_entered(db, start_server):
    server, issuer = start_server(), start_server()
    server.token_url, server.tokens = f"{issuer.url}/auth/token", issuer.tokens
    assert (
        connections.try_connection(connect(server.url), NOW) == "The server lists 1 programme and 0 events."
    )
    entered = connect(server.url, name="Entered", token_url=server.token_url)
    connections.try_connection(entered, NOW)
    assert (server.count("GET", "/auth/server"), issuer.count("POST", "/auth/token")) == (1, 2)


def test_a_token_address_that_is_not_allowed_gets_no_secret(db, start_server):
    server, issuer = start_server(), start_server(host="127.0.0.2")
    server.token_url = f"{issuer.url}/auth/token"
    with pytest.raises(CallFailed, match="not public"):
        connections.try_connection(connect(server.url), NOW)
    assert not issuer.requests


def test_a_wrong_secret_is_told_and_never_shown(db, server):
    desk = Desk(server, client_secret=Secret.of("hunter2"))
    desk.poll()
    desk.poll()
    assert desk.connection.last_error.endswith("status 400. invalid_client: Not [secret]")
    assert desk.connection.log.filter(is_error=True).count() == 1


@pytest.mark.parametrize("server", ["3.0"], indirect=True)
def test_a_busy_server_is_left_alone_for_as_long_as_it_asks(desk):
    busy = 429, {}, ("Retry-After", 300)
    desk.server.interfere = lambda method, path, answer: busy if path == "/events" else answer()
    assert desk.poll() == 5 * MINUTE


def test_targets_are_discovered_and_only_their_buildings_are_called(offices, desk):
    desk.map(full_kw=120)
    is_3_1 = desk.server.is_3_1
    desk.server.granted = ["south", "north"]
    desk.server.put(shed(1, targets=["north"] if is_3_1 else [{"type": "GROUP", "values": ["north"]}]))
    desk.poll()
    assert desk.received().reason.startswith("None of its targets is mapped")
    desk.connection.targets.get(key="north" if is_3_1 else "GROUP:north").buildings.add(offices[2])
    connections.request_following(desk.connection, NOW)
    desk.poll()
    assert states(Event.objects.get()) == {"office-c": "called"}


@pytest.mark.parametrize("server", ["3.0"], indirect=True)
def test_bad_events_do_not_stop_a_good_one(offices, desk):
    desk.map()
    desk.server.events["nameless"] = shed(1)
    desk.server.put(shed(1, duration="soon", eventName="a\0b\ud800\n<b>"), "unreadable")
    desk.server.put(shed("Fire\0 nearby", kind="ALERT_FIRE", programID="p\0"), "text")
    desk.server.put(shed(1))
    desk.poll()
    assert dict(desk.connection.received.values_list("key", "outcome")) == {
        "unreadable": "refused",
        "text": "noted",
        "e1": "taken",
    }
    assert desk.received("text").reason == "Not acted on: ALERT_FIRE: Fire nearby"
    assert desk.connection.log.filter(text__contains="have no id").exists()


@pytest.mark.filterwarnings("ignore:Unverified HTTPS request")
def test_client_certificates(db, start_server):
    def pem(blob):
        return Secret.of(blob.bytes().decode())

    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.configure_trust(context)
    context.verify_mode = ssl.CERT_REQUIRED
    server, ours = start_server(tls=context), authority.issue_cert("aggregator-1")
    pair = {"certificate": pem(ours.cert_chain_pems[0]), "private_key": pem(ours.private_key_pem)}
    trust = {"authority": pem(authority.cert_pem)}

    for name, fields in {"No certificate": trust, "Unknown authority": pair}.items():
        with pytest.raises(CallFailed):
            connections.try_connection(connect(server.url, name=name, **fields), NOW)
    assert not server.requests
    for name, fields in {"Both": pair | trust, "Unchecked": pair | {"verifies_server": False}}.items():
        assert "1 programme" in connections.try_connection(connect(server.url, name=name, **fields), NOW)
    with pytest.raises(InputError, match="matching pair"):
        connect(server.url, **pair | {"private_key": pem(authority.private_key_pem)})
    with pytest.raises(InputError, match="authority"):
        connect(server.url, authority=Secret.of("é"))
