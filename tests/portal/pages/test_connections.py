"""The pages for OpenADR connections."""

import pytest
import trustme
from cryptography.hazmat.primitives import serialization as pem
from django.urls import reverse
from openleadr.utils import certificate_fingerprint

from buildings.events.models import Event
from buildings.openadr.models import Connection
from buildings.portfolio.models import Programme
from tests.buildings.events.portfolio import make_offices
from tests.buildings.openadr.v2.desk import Desk, connect
from tests.buildings.openadr.v2.server import running_vtn
from tests.factories import NOW, make_user, run_jobs

SECRET, MARKUP = "hunter2-secret", "<img src=x>"
SETTINGS = {
    "name": "Grid",
    "version": "3.1",
    "url": "http://127.0.0.1:9/openadr",  # Never called.
    "ven_name": "us",
    "client_id": "us",
    "poll_seconds": 60,
    "silent_after_minutes": 10,
}


def save(client, **changes):
    saved = Connection.objects.first()
    url = reverse("admin-connection-edit", args=[saved.pk]) if saved else reverse("admin-connection-new")
    return client.post(url, SETTINGS | changes, follow=True)


def press(client, action):
    return client.post(reverse(f"admin-connection-{action}", args=[Connection.objects.get().pk]), follow=True)


def test_secrets_are_kept_until_removed_and_never_shown(admin_client):
    pair = trustme.CA().issue_cert("ven.example")
    certificate = pair.cert_chain_pems[0].bytes().decode()
    key = pem.load_pem_private_key(pair.private_key_pem.bytes(), None)
    locked = key.private_bytes(
        pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.BestAvailableEncryption(b"sesame")
    )
    secrets = {
        "new_client_secret": SECRET,
        "new_certificate": certificate.replace("\n", "\r\n"),
        "new_private_key": locked.decode(),
    }

    wrong = save(admin_client, **secrets, passphrase="barley")
    missing = save(admin_client, **secrets)
    assert "does not open the key" in wrong.text
    assert "enter them again" in missing.text
    assert not Connection.objects.exists()
    pages = [
        wrong,
        missing,
        save(admin_client, **secrets, passphrase="sesame"),
        save(admin_client, name="New"),
    ]
    assert certificate_fingerprint(certificate) in pages[-1].text
    assert Connection.objects.get().client_secret.reveal() == SECRET
    pages.append(admin_client.get(reverse("admin-connection-edit", args=[Connection.objects.get().pk])))
    save(admin_client, forget=["certificate", "private_key"])

    assert not Connection.objects.get().private_key
    assert not [word for page in pages for word in (SECRET, "BEGIN", "sesame", "barley") if word in page.text]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"url": "https://other.example/"}, "not sent to a new host"),
        ({"token_url": "https://other.example/token"}, "not sent to a new host"),
        ({"url": "HTTP://other.example/"}, "Use https://"),
        ({"url": "https://me:word@other.example/"}, "Leave the name and password out"),
        ({"url": "https://[oops"}, "Give an address"),
        ({"version": "2.0b", "signs_messages": "on"}, "Signing needs"),
        ({"version": "2.0b", "vtn_fingerprint": "12:34"}, "ten pairs"),
        ({"new_authority": "Ünreadable"}, "PEM form"),
    ],
)
def test_wrong_settings_are_explained_and_not_saved(admin_client, changes, words):
    save(admin_client, new_client_secret=SECRET)

    assert words in save(admin_client, **changes).text
    assert Connection.objects.get().revision == 1


def test_the_test_button_gives_a_result_or_a_reason(admin_client):
    with running_vtn() as vtn:
        save(admin_client, version="2.0b", url=vtn.url)
        assert "The test passed. The server “GRID”" in press(admin_client, "test").text
        save(admin_client, version="2.0b", url=f"{vtn.url}/more")
        assert "HTTP 404. Check the address" in press(admin_client, "test").text


def test_an_edit_leaves_a_paused_connection_paused(admin_client):
    save(admin_client)
    press(admin_client, "pause")

    assert "<h2>Paused</h2>" in save(admin_client, name="New").text
    assert "<h2>Not yet heard from</h2>" in press(admin_client, "resume").text


def test_a_mapping_mends_a_refused_event_which_outlives_its_connection(db, client, clock):
    offices = make_offices()
    with running_vtn() as vtn:
        vtn.add_event(1, event_id="&lt;img src=x&gt;", targets=[{"group_id": "north"}])
        desk = Desk(connect(vtn, name=f"Grid {MARKUP}"), clock)
        desk.poll()
    connection, received = desk.connection, desk.received(MARKUP)
    admin, staff = make_user("admin", "admin"), make_user("staff", "staff")
    client.force_login(admin)
    assert (
        "is not mapped to one of ours" in client.get(reverse("admin-connection", args=[connection.pk])).text
    )

    mapping = {"programme": Programme.default().pk, "calls_at_once": "on", "full_kw": 30}
    mapping |= {f"level_{level}_pct": 100 for level in (1, 2, 3)}
    client.post(reverse("admin-remote-programme", args=[received.remote_programme_id]), mapping)
    assert "Map a target" in client.get(reverse("admin-connection", args=[connection.pk])).text
    client.post(
        reverse("admin-remote-target", args=[connection.targets.get().pk]), {"buildings": offices[1].pk}
    )
    run_jobs(NOW)
    event_url = reverse("event", args=[offices[1].calls.get().event_id])
    for route, pk in {"admin-connection": connection.pk, "admin-received": received.pk}.items():
        text = client.get(reverse(route, args=[pk])).text
        assert event_url in text
        assert MARKUP not in text
    twice = client.post(reverse("admin-connection-target", args=[connection.pk]), {"key": "groupID:north"})
    assert "has this one already" in twice.text
    client.post(reverse("admin-remote-programme-remove", args=[received.remote_programme_id]))
    assert connection.received.exists()
    client.force_login(staff)
    assert "follows <strong>Grid &lt;img src=x&gt;</strong>" in client.get(event_url).text

    client.force_login(admin)
    press(client, "remove")

    assert not Connection.objects.exists()
    assert Event.objects.get().cancelled_at is None
