"""A mail server and a web server on loopback, which keep what they are sent."""

import asyncio
import email
import email.policy
import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.smtp import SMTP

from buildings.notifications.models import NotificationSettings

SITE = "http://localhost:8000"


class Receiver:
    """`answers` are given in turn, and after them success. While `may_answer` is clear, it reads and stays silent."""

    def __init__(self):
        self.received, self.answers, self.may_answer = [], [], threading.Event()
        self.may_answer.set()

    def take(self, item, success):
        self.received.append(item)
        self.may_answer.wait()
        return self.answers.pop(0) if self.answers else success


class Mailbox(Receiver):
    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("unknown@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        return await asyncio.to_thread(self.take, message, "250 OK")

    def use(self, **changes):
        """Make it the installation's mail server."""
        server = {"mail_host": self.host, "mail_port": self.port, "mail_security": "none"}
        NotificationSettings(pk=1, site_address=SITE, mail_from="desk@example.com", **server | changes).save()


@contextmanager
def mail_server(host="127.0.0.1", port=0, tls=None, **options):
    mailbox, loop = Mailbox(), asyncio.new_event_loop()
    listening = loop.create_server(
        lambda: SMTP(mailbox, hostname="mail", loop=loop, **options), host, port, ssl=tls
    )
    server = loop.run_until_complete(listening)
    mailbox.host, mailbox.port = server.sockets[0].getsockname()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    async def stop():
        server.close()
        sessions = asyncio.all_tasks() - {asyncio.current_task()}
        for session in sessions:
            session.cancel()
        await asyncio.gather(*sessions, return_exceptions=True)

    try:
        yield mailbox
    finally:
        mailbox.may_answer.set()
        asyncio.run_coroutine_threadsafe(stop(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@contextmanager
def web_server(host="127.0.0.1", port=0):
    """An answer is a status, its headers and a body."""
    receiver = Receiver()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            request = SimpleNamespace(
                path=self.path, headers=self.headers, body=body, json=lambda: json.loads(body)
            )
            status, headers, reply = receiver.take(request, (200, {}, b"ok"))
            with suppress(OSError):  # The sender may have hung up.
                self.send_response(status)
                for name, value in {"Content-Length": len(reply), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(reply)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer((host, port), Handler) as server:
        receiver.port = server.server_port
        receiver.place = f"{host}:{receiver.port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield receiver
        finally:
            receiver.may_answer.set()
            server.shutdown()
