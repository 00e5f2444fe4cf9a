"""E-mail, by the admin's SMTP server."""

import os
import smtplib
import ssl
from contextlib import closing, suppress
from email import policy
from email.message import EmailMessage
from email.utils import formataddr
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.core.mail.message import sanitize_address
from django.template import Context, Engine

from buildings.notifications import paths
from buildings.notifications.letters import letter_of
from buildings.notifications.models import Message, NotificationSettings
from buildings.notifications.transports.refusals import Refused
from buildings.outbound.failures import CallFailed, fit_to_show
from buildings.outbound.guard import guarded

LIMIT_SECONDS = 30
_REPLY_LINES = 200  # smtplib limits the length of each.
_Security = NotificationSettings.Security


def compose(message: Message, settings: NotificationSettings) -> EmailMessage:
    letter, sender = letter_of(message, with_answer_links=True), _ascii(settings.mail_from)
    email = EmailMessage(policy.SMTP.clone(cte_type="7bit"))
    email["Subject"] = letter.subject.replace("=?", "= ?")  # Or a name could pass for an encoded word.
    email["From"], email["To"] = formataddr(("Flexdesk", sender)), _ascii(message.address)
    email["Message-ID"] = f"<{message.key}@{sender.rpartition('@')[2]}>"
    email["Date"], email["Auto-Submitted"] = message.queued_at, "auto-generated"
    if message.kind == Message.Kind.PRIVATE:
        email.set_content(message.private_text.reveal())
        return email
    context = {"letter": letter, "site": settings.site_address, "own_path": paths.OWN}
    email.set_content(_engine().get_template("letter.txt").render(Context(context, autoescape=False)))
    email.add_alternative(_engine().get_template("letter.html").render(Context(context)), subtype="html")
    return email


def send(message: Message, settings: NotificationSettings) -> str:
    content = compose(message, settings).as_bytes()
    password = settings.mail_password.reveal()
    try:
        with guarded(LIMIT_SECONDS), closing(_connect(settings)) as server:
            if settings.mail_security == _Security.STARTTLS:
                server.starttls(context=_tls(os.environ.get("REQUESTS_CA_BUNDLE")))
            if settings.mail_username:
                server.login(settings.mail_username, password)
            server.sendmail(_ascii(settings.mail_from), [_ascii(message.address)], content)
            with suppress(OSError, CallFailed):
                server.quit()
    except smtplib.SMTPRecipientsRefused as error:
        ((code, words),) = error.recipients.values()
        raise Refused(_answer(code, words, password), is_final=code // 100 == 5) from None
    except smtplib.SMTPAuthenticationError:
        raise Refused("The mail server refused the username or the password.") from None
    except smtplib.SMTPResponseException as error:
        # A server that rejects a private text may quote it.
        is_private = message.kind == Message.Kind.PRIVATE and isinstance(error, smtplib.SMTPDataError)
        raise Refused(_answer(error.smtp_code, "" if is_private else error.smtp_error, password)) from None
    except smtplib.SMTPNotSupportedError:
        raise Refused(
            "The mail server does not offer that encryption, or signing in. Check its port."
        ) from None
    except ssl.SSLError:
        raise CallFailed("No secure connection could be made. Check the port and the certificates.") from None
    except (OSError, UnicodeError):
        raise CallFailed("The connection to the mail server failed. Check its host and port.") from None
    return "The mail server took it."


def _connect(settings: NotificationSettings) -> smtplib.SMTP:
    name = urlsplit(settings.site_address).hostname or "localhost"
    options: dict[str, Any] = {"local_hostname": name, "timeout": LIMIT_SECONDS}
    if settings.mail_security == _Security.TLS:
        context = _tls(os.environ.get("REQUESTS_CA_BUNDLE"))
        return _SecureClient(settings.mail_host, settings.mail_port, context=context, **options)
    return _Client(settings.mail_host, settings.mail_port, **options)


class _Client(smtplib.SMTP):
    def getreply(self) -> tuple[int, bytes]:
        if self.file is None and self.sock:
            self.file = _CountedLines(self.sock.makefile("rb"))
        return super().getreply()


class _SecureClient(_Client, smtplib.SMTP_SSL):
    pass


class _CountedLines:
    def __init__(self, file: Any) -> None:
        self._file, self._count, self.close = file, 0, file.close

    def readline(self, size: int) -> Any:
        self._count += 1
        if self._count > _REPLY_LINES:
            self.close()
            raise CallFailed("The mail server's reply is far longer than was asked for.")
        return self._file.readline(size)


def _answer(code: int, words: bytes | str, password: str) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return f"The mail server answered {code}. {fit_to_show(text, password)}".strip()


def _ascii(address: str) -> str:
    return sanitize_address(address, "utf-8")


@cache
def _tls(authorities: str | None) -> ssl.SSLContext:
    return ssl.create_default_context(cafile=authorities or None)


@cache
def _engine() -> Engine:
    """Not the pages' engine, whose tags would bring the whole portal into the relay."""
    return Engine(dirs=[str(Path(__file__).parent / "layouts")])
