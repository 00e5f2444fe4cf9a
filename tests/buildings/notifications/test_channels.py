import logging

import pytest

from buildings.notifications.models import Message
from buildings.notifications.outbox import send_test
from buildings.notifications.sender import send_due
from buildings.notifications.transports import chat, webhook
from buildings.notifications.transports.refusals import Refused
from tests.buildings.notifications.making import MINUTE, SECOND, add_channel, dispatch
from tests.factories import NOW
from tests.receivers import SITE, web_server

pytestmark = pytest.mark.django_db
KINDS = pytest.mark.parametrize(("kind", "scheme"), [("webhook", "http"), ("apprise", "json")])


def test_the_signature_is_that_of_standard_webhooks():
    """The scheme's published test vector."""
    key, body = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", b'{"test": 2432232314}'

    signature = webhook.signature(key, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body)

    assert signature == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_repeat_has_the_same_id_and_body_and_a_fresh_signature(receiver, mailbox, mill, miller):
    channel = add_channel(miller, f"http://{receiver.place}/hook")
    receiver.answers = [(500, {}, b"")]
    event = dispatch(mill)

    send_due(NOW)
    send_due(NOW + MINUTE)

    first, second = receiver.received
    key, seconds, payload = str(Message.objects.get().key), int(NOW.timestamp()) + 60, second.json()
    assert first.body == second.body
    assert first.headers["webhook-id"] == second.headers["webhook-id"] == payload["id"] == key
    assert second.headers["webhook-timestamp"] == str(seconds)
    assert second.headers["webhook-signature"] == webhook.signature(
        channel.signing_key.reveal(), key, seconds, second.body
    )
    assert (payload["type"], payload["url"]) == ("dispatch.called", f"{SITE}/events/{event.pk}/")
    assert [(call["building_name"], call["target_kw"]) for call in payload["data"]["calls"]] == [
        (mill.name, 40)
    ]
    assert b"/answer/" not in second.body


@pytest.mark.parametrize("scheme", ["json", "mmost", "rocket"])
def test_a_name_is_no_markup_and_no_mention_in_a_chat(scheme, receiver, mailbox, mill, miller):
    address = {
        "json": f"json://{receiver.place}/",
        "mmost": f"mmost://{receiver.place}/token",
        "rocket": f"rocket://{'a' * 17}/{'b' * 48}@{receiver.place}/#plant",
    }[scheme]
    add_channel(miller, address, "apprise")
    event = dispatch(mill)

    send_due(NOW)

    (request,) = receiver.received
    text = " ".join(request.json().get(name, "") for name in ("title", "message", "text")).replace("\\", "")
    assert Message.objects.get().state == "sent"
    assert 'Mill "Ö"' in text
    assert f"{SITE}/events/{event.pk}/" in text
    assert not [
        markup
        for markup in ("<b>", "<!channel>", "@everyone", "](", "*c*", "\nBcc", "/answer/")
        if markup in text
    ]


@KINDS
def test_retry_after_pauses_the_whole_channel(kind, scheme, receiver, mill, miller):
    add_channel(miller, f"{scheme}://{receiver.place}/", kind)
    receiver.answers = [(429, {"Retry-After": 120}, b"")]
    dispatch(mill)
    send_due(NOW)
    dispatch(mill, now=NOW + MINUTE)

    send_due(NOW + 119 * SECOND)
    assert len(receiver.received) == 1
    send_due(NOW + 120 * SECOND)
    assert [each.state for each in Message.objects.all()] == ["sent", "sent"]


@KINDS
def test_limits_hold_and_the_address_stays_secret(kind, scheme, receiver, miller, monkeypatch, caplog):
    caplog.set_level(logging.INFO)

    def outcome(server):
        message = send_test(miller, add_channel(miller, f"{scheme}://{server.place}/s3cret", kind), NOW)
        send_due(NOW)
        message.refresh_from_db()
        assert "s3cret" not in message.outcome + message.attempts.get().to + caplog.text
        return message.outcome

    with web_server("127.0.0.2") as private:
        receiver.answers = [
            (307, {"Location": f"http://{private.place}/"}, b""),
            (404, {}, b"No /s3cret here"),
            (200, {}, bytes(2_000_000)),
        ]
        assert "FLEXDESK_ALLOWED_NETWORKS" in outcome(private)
        assert outcome(receiver) == "The receiver answered 307. Redirects are not followed."
        assert outcome(receiver) == "The receiver answered 404."
        assert "far longer" in outcome(receiver)
        assert not private.received
    receiver.may_answer.clear()
    for transport in (webhook, chat):
        monkeypatch.setattr(transport, "LIMIT_SECONDS", 0.2)
    assert "no answer within" in outcome(receiver)


@pytest.mark.parametrize(
    "address",
    [
        "syslog://",
        "dbus://",
        "macosx://",
        "rsyslog://127.0.0.1",
        "mailto://user:s3cret@example.com",
        "fcm://project/device?keyfile=key.json",
        "discord://123456789012/s3cret?template=template.json",
        "slack://s3cret",
        "file://notes.txt",
        "s3cret",
        "json://[",
    ],
)
def test_an_address_that_is_unusable_or_would_touch_the_machine_is_refused(address, caplog):
    with pytest.raises(Refused) as refusal:
        chat.service_name(address)

    assert "s3cret" not in str(refusal.value) + caplog.text


def test_the_offered_services_exist_and_a_pasted_webhook_is_understood():
    assert (
        chat.service_name("https://hooks.slack.com/services/T1JJ3T3L2/A1BRTD4JD/TIiajkdnlazkcOXrIdevi7")
        == "Slack"
    )
    from apprise.plugins import N_MGR

    assert {plugin.__module__.split(".")[2] for plugin in N_MGR.plugins()} >= chat.PLUGINS
