"""Registration, certificates, signatures, and replies that are not what they should be."""

import gzip
from datetime import timedelta

import pytest
import trustme
from aiohttp import web
from django.utils import timezone
from openleadr.messaging import create_message
from openleadr.utils import certificate_fingerprint

from buildings.alerts.models import Alert
from buildings.openadr import alerts, connections
from buildings.openadr.v2.server import LIMIT_BYTES
from buildings.outbound.failures import AddressRefused, CallFailed
from buildings.outbound.secrets import Secret
from tests.buildings.openadr.v2.desk import Desk, connect
from tests.buildings.openadr.v2.server import VEN_ID, running_vtn
from tests.factories import NOW

pytestmark = pytest.mark.django_db

REGISTER, QUERY = "oadrCreatePartyRegistration", "oadrQueryRegistration"
OK = {"response_code": 200, "response_description": "OK", "request_id": "r1"}


@pytest.fixture
def desk(vtn, clock):
    return Desk(connect(vtn), clock)


def test_a_test_only_asks(desk, vtn):
    assert "“GRID” answers in OpenADR 2.0b" in connections.try_connection(desk.connection, NOW)
    assert [kind for kind, _ in vtn.heard] == [QUERY]


def test_a_name_with_markup_arrives_as_text(vtn, clock):
    Desk(connect(vtn, ven_name='Smith & <b>"Sons"</b>'), clock).poll()

    assert vtn.got(REGISTER)[0]["ven_name"] == 'Smith & <b>"Sons"</b>'


def test_a_refused_registration_is_an_error_and_then_an_alert(desk, vtn):
    vtn.admits = False
    with pytest.raises(CallFailed, match="refused the registration"):
        desk.poll()
    alerts.alert_on_silence(later := NOW + timedelta(minutes=10))
    assert Alert.objects.unresolved().get().kind == Alert.Kind.SILENT_CONNECTION

    vtn.admits = True
    desk.poll(later)
    alerts.alert_on_silence(later)

    assert not Alert.objects.unresolved().exists()


@pytest.mark.parametrize(
    ("kind", "content"),
    [("oadrRequestReregistration", {}), ("oadrResponse", {"response": OK | {"response_code": 463}})],
)
def test_it_registers_again_when_the_server_has_forgotten_it(desk, vtn, kind, content):
    desk.poll()
    vtn.answer_next("oadrPoll", kind, **content)
    desk.poll()

    assert [each.get("ven_id") for each in vtn.got(REGISTER)] == [None, VEN_ID]
    assert len(vtn.got("oadrRegisterReport")) == len(vtn.got("oadrRequestEvent")) == 2


def test_a_cancelled_registration_waits_for_an_admin(desk, vtn):
    vtn.answer_next("oadrPoll", "oadrCancelPartyRegistration", registration_id="registration-1")
    for _ in range(2):
        with pytest.raises(CallFailed, match="cancelled the registration"):
            desk.poll()
        desk.restart()
    assert len(vtn.got(REGISTER)) == len(vtn.got("oadrCanceledPartyRegistration")) == 1

    connections.save(desk.connection, now=NOW)
    desk.poll()

    assert len(vtn.got(REGISTER)) == 2


@pytest.mark.parametrize(("asked_minutes", "seconds"), [(2, 120), (60, 300), (0, 60)])
def test_it_polls_at_the_servers_rate_unless_that_would_look_like_silence(clock, asked_minutes, seconds):
    with running_vtn(requested_poll_freq=timedelta(minutes=asked_minutes)) as vtn:
        desk = Desk(connect(vtn), clock)
        desk.poll()

    assert desk.client.pause_seconds == seconds


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ({"status": 307, "headers": {"Location": "/OpenADR2/Simple/2.0b/EiRegisterParty"}}, "redirects"),
        ({"status": 404}, "HTTP 404"),
        ({"text": ""}, "empty"),
        ({"text": "{}"}, "not XML"),
        ({"text": "<html/>"}, "not OpenADR"),
        ({"text": '<!DOCTYPE a [<!ENTITY b "c">]><oadrPayload>&b;</oadrPayload>'}, "document type"),
        (
            {"body": gzip.compress(b" " * (LIMIT_BYTES + 1)), "headers": {"Content-Encoding": "gzip"}},
            "longer",
        ),
    ],
)
def test_a_wrong_reply_gets_a_clear_reason(desk, vtn, reply, words):
    vtn.instead[QUERY].append(web.Response(**reply))

    with pytest.raises(CallFailed, match=words):
        connections.try_connection(desk.connection, NOW)
    assert len(vtn.heard) == 1


def test_an_address_that_is_not_allowed_is_not_called(clock):
    with running_vtn("127.0.0.2") as vtn, pytest.raises(AddressRefused):
        Desk(connect(vtn), clock).poll()

    assert vtn.heard == []


class Keys:
    def __init__(self, folder):
        authority = trustme.CA()
        theirs, ours = authority.issue_cert("127.0.0.1"), authority.issue_cert("ven.example")
        self.certificate, self.key = theirs.cert_chain_pems[0].bytes(), theirs.private_key_pem.bytes()
        for name, pem in {
            "ca": authority.cert_pem.bytes(),
            "cert": self.certificate,
            "key": self.key,
        }.items():
            (folder / name).write_bytes(pem)
        known = {
            "registration_id": "r",
            "fingerprint": certificate_fingerprint(ours.cert_chain_pems[0].bytes()),
        }
        self.server = {
            name: folder / name.removeprefix("http_") for name in ("cert", "key", "http_cert", "http_key")
        }
        self.server |= {"http_ca_file": folder / "ca", "ven_lookup": lambda ven_id: known}
        self.client = {
            "authority": Secret.of(authority.cert_pem.bytes().decode()),
            "certificate": Secret.of(ours.cert_chain_pems[0].bytes().decode()),
            "private_key": Secret.of(ours.private_key_pem.bytes().decode()),
            "vtn_fingerprint": certificate_fingerprint(self.certificate),
            "signs_messages": True,
        }


@pytest.fixture
def keys(tmp_path):
    return Keys(tmp_path)


def test_both_sides_show_certificates_and_sign(keys, caplog):
    caplog.set_level("DEBUG")
    with running_vtn(**keys.server) as vtn:
        vtn.add_event(1, start=timezone.now() + timedelta(days=1))
        desk = Desk(connect(vtn, **keys.client), clock=None)
        desk.poll()

    assert "Opted out of “e1”" in desk.log
    assert keys.client["private_key"].reveal().splitlines()[1] not in caplog.text + desk.log


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"signs_messages": False}, "The server answered"),
        ({"signs_messages": False, "certificate": Secret(), "private_key": Secret()}, "connection"),
        ({"authority": Secret()}, "No secure connection"),
        ({"vtn_fingerprint": ":".join(["00"] * 10)}, "another fingerprint"),
    ],
)
def test_nothing_is_heard_without_the_right_certificates(keys, change, words):
    with running_vtn(**keys.server) as vtn, pytest.raises(CallFailed, match=words):
        Desk(connect(vtn, **keys.client | change), clock=None).poll()


def test_a_reply_that_is_unsigned_altered_or_repeated_is_not_taken(keys):
    content = {"response": OK, "vtn_id": "GRID", "profiles": [{"profile_name": "2.0b", "transports": []}]}
    signed = create_message("oadrCreatedPartyRegistration", keys.certificate, keys.key, **content)
    second = "<ds:Object><oadr:oadrSignedObject/></ds:Object></ds:Signature>"
    replies = [
        (create_message("oadrCreatedPartyRegistration", **content), "not signed"),
        (signed.replace(">GRID<", ">OTHER<"), "signature is wrong"),
        (signed.replace("</ds:Signature>", second), "more than its signature covers"),
        (signed, "used before"),
    ]
    with running_vtn(**keys.server) as vtn:
        connection = connect(vtn, **keys.client)
        vtn.instead[QUERY].append(web.Response(text=signed))
        assert "signature holds" in connections.try_connection(connection, NOW)
        for text, words in replies:
            vtn.instead[QUERY].append(web.Response(text=text))
            with pytest.raises(CallFailed, match=words):
                connections.try_connection(connection, NOW)
