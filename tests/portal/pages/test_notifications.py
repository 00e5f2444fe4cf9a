import re

import pytest

from buildings.notifications.audience import mail_topics
from buildings.notifications.models import Channel, Message, NotificationSettings
from buildings.notifications.outbox import MOST_TESTS_AN_HOUR, send_email
from buildings.notifications.sender import send_due
from buildings.notifications.transports.webhook import signature
from tests.buildings.notifications.making import NAME, dispatch
from tests.factories import HOUR, NOW, PASSWORD, make_building
from tests.receivers import SITE, mail_server, web_server

SERVER = {
    "site_address": f"{SITE}/",
    "mail_host": "smtp.example.com",
    "mail_port": 587,
    "mail_security": "starttls",
    "mail_from": "desk@example.com",
    "mail_username": "desk",
    "new_password": "s3cret",
}


def test_a_person_chooses_topics_and_needs_their_password_for_a_new_address(client, owner):
    client.force_login(owner)
    entered = {"email": "me@example.com", "topics": ["notices"]}

    assert "Give your password" in client.post("/notifications/e-mail/", entered).text
    assert (
        "me@example.com"
        in client.post("/notifications/e-mail/", entered | {"password": PASSWORD}, follow=True).text
    )
    assert mail_topics(owner) == ["notices"]


def test_a_webhook_is_added_and_tested_and_its_secrets_are_not_shown_again(admin_client):
    with web_server() as receiver:
        entered = {"name": NAME[:16], "new_address": f"http://me:s3cret@{receiver.place}/s3cret"}
        refused = admin_client.post("/notifications/new-webhook/", entered | {"name": ""})
        (key,) = re.findall(r"whsec_[^<]+", admin_client.post("/notifications/new-webhook/", entered).text)
        url = f"/notifications/{Channel.objects.get().pk}/"
        admin_client.post(url, {"name": entered["name"], "topics": ["critical"]})
        admin_client.post(f"{url}test/")
        send_due(NOW)

    (request,), message = receiver.received, Message.objects.get()
    assert request.headers["webhook-signature"] == signature(
        key, str(message.key), int(NOW.timestamp()), request.body
    )
    urls = [url, "/notifications/", "/admin/messages/?download=outbox", f"/admin/messages/{message.pk}/"]
    shown = refused.text + "".join(admin_client.get(each).getvalue().decode() for each in urls)
    assert "The receiver answered 200." in shown
    assert "s3cret" not in shown
    assert key not in shown


def test_a_chat_address_is_checked_as_it_is_entered(admin_client):
    def add(address):
        return admin_client.post(
            "/notifications/new-chat/", {"name": "Room", "new_address": address}, follow=True
        ).text

    assert "not offered" in add("syslog://")
    assert "Telegram" in (added := add("tgram://123456789:s3cret/100"))
    assert "s3cret" not in added


def test_tests_are_limited(admin_client):
    for _ in range(MOST_TESTS_AN_HOUR + 1):
        admin_client.post("/notifications/e-mail/test/")

    assert Message.objects.count() == MOST_TESTS_AN_HOUR


def test_the_mail_password_is_kept_unseen_and_follows_no_new_host(admin_client):
    admin_client.post("/admin/notifications/", SERVER)
    assert admin_client.post("/admin/notifications/", SERVER | {"new_password": ""}).status_code == 302
    moved = admin_client.post(
        "/admin/notifications/", SERVER | {"new_password": "", "mail_host": "example.org"}
    )

    saved = NotificationSettings.current()
    assert (saved.site_address, saved.mail_host, saved.mail_password.reveal()) == (
        SITE,
        "smtp.example.com",
        "s3cret",
    )
    assert "not sent to a new server" in moved.text
    assert "s3cret" not in moved.text + admin_client.get("/admin/notifications/").text


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("site_address", ""),
        ("site_address", "javascript:alert(1)"),
        ("site_address", f"{SITE}/desk"),
        ("site_address", "https://elsewhere.example.com"),
        ("mail_host", "smtp://example.com:25"),
        ("mail_port", 70000),
        ("mail_from", ""),
        ("mail_security", "none"),
        ("new_password", ""),
        ("escalate_alert_minutes", 0),
    ],
)
def test_a_setting_that_cannot_work_is_refused(admin_client, field, value):
    response = admin_client.post("/admin/notifications/", SERVER | {field: value})

    assert list(response.context["form"].errors) == [field]


def test_an_admin_sees_secret_links_only_in_what_was_kept(admin_client, owner):
    owner.email = "owner@example.com"
    owner.save()
    owner.buildings.add(mill := make_building("mill", name=NAME))
    dispatch(mill)
    send_email("new@example.com", "Welcome", "/join/s3cret", now=NOW, expires_at=NOW + HOUR)
    urls = [f"/admin/messages/{each.pk}/" for each in Message.objects.all()]

    def shown():
        text = "".join(admin_client.get(url).text for url in [*urls, "/admin/messages/"])
        assert "<b>x" not in text
        return "/answer/" in text, "/join/s3cret" in text

    assert shown() == (False, False)
    send_due(NOW)
    assert shown() == (True, True)
    with mail_server() as mailbox:
        mailbox.use()
        for url in urls:
            admin_client.post(f"{url}send/")
        send_due(NOW)
    assert shown() == (False, False)
    assert sorted(each["To"] for each in mailbox.received) == ["new@example.com", "owner@example.com"]
