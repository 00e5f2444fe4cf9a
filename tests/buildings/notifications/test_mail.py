import re
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from django.core.exceptions import ValidationError
from django.urls import resolve

from buildings.notifications import paths
from buildings.notifications.models import Message
from buildings.notifications.outbox import send_email, send_test
from buildings.notifications.sender import send_due
from buildings.notifications.upkeep import send_again
from buildings.outbound.secrets import Secret
from tests.buildings.notifications.making import MINUTE, dispatch
from tests.factories import HOUR, NOW
from tests.receivers import SITE, mail_server

pytestmark = pytest.mark.django_db


def test_an_owners_e_mail_has_their_answer_link_and_a_name_stays_text(mailbox, mill, miller, staff):
    staff.email = "staff@example.com"
    staff.save()
    dispatch(mill)

    send_due(NOW)

    to_owner, to_staff = sorted(mailbox.received, key=lambda each: each["To"])
    text, html = (to_owner.get_body([kind]).get_content() for kind in ("plain", "html"))
    assert to_owner.recipients == ["miller@example.com"]
    assert "Bcc" not in to_owner
    assert to_owner["Subject"].startswith('Cut 40 kW at Mill "Ö" <b>x</b> Bcc: spy@example.com')
    assert "utf-8?q?d=0A?=" in to_owner["Subject"]
    assert to_owner["Message-ID"] == f"<{miller.notifications.get().key}@example.com>"
    assert 'Mill "Ö" <b>x</b> Bcc:' in text
    assert "<b>" not in html
    assert "&lt;b&gt;x" in html
    (path,) = re.findall(f"Accept or decline: {SITE}(\\S+)", text)
    assert resolve(path).url_name == "call-link"
    assert f'href="{SITE}{path}"' in html
    assert path[:8] not in to_staff.get_body(["plain"]).get_content()


def test_every_link_leads_to_its_page():
    links = [paths.ALERTS, paths.OWN, paths.alert(1), paths.event(1), paths.statement(1)]

    assert [resolve(each).url_name for each in links] == [
        "alerts",
        "notifications",
        "alert",
        "event",
        "statement",
    ]


def test_with_no_server_or_no_address_it_is_kept_until_queued_again(mill, miller):
    dispatch(mill)
    send_due(NOW)
    assert Message.objects.values_list("state", "outcome").get() == ("kept", "No mail server is set.")

    with mail_server() as mailbox:
        mailbox.use()
        miller.email = ""
        miller.save()
        send_again(Message.objects.get(), NOW)
        send_due(NOW)
        assert Message.objects.get().outcome == "The person has no e-mail address."
        miller.email = "new@example.com"
        miller.save()
        send_again(Message.objects.get(), NOW)
        send_due(NOW)

    assert [each["To"] for each in mailbox.received] == ["new@example.com"]


def test_a_server_that_is_down_and_then_busy_gets_it_in_the_end_with_one_id(mill, miller):
    with mail_server() as gone:
        gone.use()
    dispatch(mill)
    send_due(NOW)

    with mail_server(port=gone.port) as mailbox:
        mailbox.answers = ["451 Try later"]
        for minutes in range(1, 4):
            send_due(NOW + minutes * MINUTE)

    first, second = mailbox.received
    assert first["Message-ID"] == second["Message-ID"]
    assert [each.outcome for each in Message.objects.get().attempts.all()] == [
        "The connection to the mail server failed. Check its host and port.",
        "The mail server answered 451. Try later",
        "The mail server took it.",
    ]


def test_an_unknown_address_is_not_tried_again(mailbox):
    send_email("unknown@example.com", "Welcome", "Hello", now=NOW, expires_at=NOW + HOUR)

    send_due(NOW)

    assert Message.objects.values_list("state", "outcome").get() == (
        "failed",
        "The mail server answered 550. No such user",
    )


def test_a_private_text_is_encrypted_and_then_erased(mailbox):
    message = send_email(
        "new@example.com", "Welcome\nBcc: x", "Go to /join/s3cret", now=NOW, expires_at=NOW + HOUR
    )
    message.refresh_from_db()
    assert "s3cret" not in message.private_text.token + str(message.facts)

    send_due(NOW)

    (email,) = mailbox.received
    assert (email["Subject"], email.get_content().strip()) == ("Welcome Bcc: x", "Go to /join/s3cret")
    assert not Message.objects.get().private_text
    with pytest.raises(ValidationError):
        send_email("a@example.com\nBcc: b@example.com", "", "", now=NOW, expires_at=NOW)


def test_a_private_text_that_was_kept_is_erased_when_it_expires():
    message = send_email("new@example.com", "Welcome", "Secret", now=NOW, expires_at=NOW + HOUR)
    send_due(NOW)
    assert Message.objects.get().private_text.reveal() == "Secret"

    send_due(NOW + HOUR)

    assert not Message.objects.get().private_text
    assert not send_again(message, NOW + HOUR)


@pytest.mark.filterwarnings("ignore:Session.login_data is deprecated")
@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_it_signs_in_only_to_a_server_that_it_trusts(security, miller, monkeypatch, tmp_path):
    authority, context, passwords = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), []
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")

    def check(server, session, envelope, mechanism, login):
        passwords.append(login.password)
        return AuthResult(success=login.password == b"right", handled=False)

    def outcome(password):
        mailbox.use(mail_security=security, mail_username="desk", mail_password=Secret.of(password))
        message = send_test(miller, None, NOW)
        send_due(NOW)
        return Message.objects.get(pk=message.pk).outcome

    options = {"tls": context, "auth_require_tls": False} if security == "tls" else {"tls_context": context}
    with mail_server(authenticator=check, **options) as mailbox:
        assert outcome("right").startswith("No secure connection")
        assert not passwords
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
        assert outcome("wrong") == "The mail server refused the username or the password."
        assert outcome("right") == "The mail server took it."


def test_a_mail_server_is_held_to_the_allowed_networks_and_to_a_size(mailbox, miller):
    mailbox.answers = ["250-more\r\n" * 300 + "250 OK"]
    send_test(miller, None, NOW)
    send_due(NOW)
    assert "far longer" in Message.objects.first().outcome

    with mail_server("127.0.0.2") as private:
        private.use()
        send_test(miller, None, NOW)
        send_due(NOW)

    assert not private.received
    assert "FLEXDESK_ALLOWED_NETWORKS" in Message.objects.first().outcome
