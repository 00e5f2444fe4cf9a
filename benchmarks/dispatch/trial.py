"""One run, in a process of its own. Its arguments are the count of buildings and the database's address."""

import json
import os
import re
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email import message_from_bytes, policy
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlencode

from benchmarks.errors import BenchmarkError
from benchmarks.serving import Mailbox, Site, serving, set_up_django, wait_for

WEB, RELAY = "portal.serving.web", "portal.serving.relay"
ANSWERS = 15  # Of each kind.
Cost = dict[str, float]


def trial(count: int, log: Path) -> dict[str, Any]:
    from buildings.jobs.models import Job
    from buildings.notifications.models import Message, NotificationSettings
    from buildings.schedules.triggers import PLAN

    mailbox, token = Mailbox(), _prepare(count)
    found: dict[str, Any] = {"build_cpu_s": time.process_time()}
    with serving(log) as site:
        mail = {"mail_host": "127.0.0.1", "mail_port": mailbox.port, "mail_from": "desk@example.org"}
        NotificationSettings(pk=1, site_address=site.url, mail_security="none", **mail).save()
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        site.fetch("/api/v1/events/", headers=headers)
        plans = Job.objects.filter(kind=PLAN)
        wait_for(plans.filter(state=Job.State.RUNNING).exists, "the fitting to begin")

        began, relay_cpu_s = time.monotonic(), site.cpu_s(RELAY)
        found["queued"] = _cost(site, lambda: site.fetch("/api/v1/events/", _order(count), headers))
        called = Message.objects.filter(kind=Message.Kind.CALLED, user__role="owner")
        addresses = set(called.values_list("user__email", flat=True))
        found |= {"queued_count": len(addresses), "load": os.getloadavg()[0]}
        found["waiting_fit_count"] = plans.filter(state=Job.State.QUEUED).count()

        with suppress(BenchmarkError):  # What has been measured still stands, and the count shows the miss.
            wait_for(lambda: addresses <= mailbox.letters.keys(), "the e-mails")
        found["delivered"] = {"wall_s": time.monotonic() - began, "cpu_s": site.cpu_s(RELAY) - relay_cpu_s}
        letters = [mailbox.letters[address] for address in sorted(addresses) if address in mailbox.letters]
        found["delivered_count"] = len(letters)
        for answer in ("accept", "decline"):
            costs = [_answer(site, letters.pop(), answer) for _ in range(ANSWERS)]
            found[answer] = {name: median(cost[name] for cost in costs) for name in costs[0]}
    return found


def _prepare(count: int) -> str:
    """Return a token of the staff's."""
    from benchmarks.portfolio import build_portfolio
    from buildings.portfolio.models import Building, Role, User
    from buildings.portfolio.people import issue_token
    from portal.database import prepare_database

    prepare_database()
    if Building.objects.exists() or User.objects.exists():
        raise BenchmarkError("The database is in use. Give the benchmark an empty one.")
    now = datetime.now(UTC)
    build_portfolio(count, now)
    return issue_token(User.objects.create(username="desk", role=Role.STAFF), now=now)


def _order(count: int) -> bytes:
    """It asks for more than the buildings have, so that every one is weighed and called."""
    start = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) + timedelta(hours=4)
    times = {"start": start.isoformat(), "end": (start + timedelta(hours=2)).isoformat()}
    return json.dumps(times | {"target_kw": 1000 * count, "kind": "voluntary", "dispatch": True}).encode()


def _answer(site: Site, letter: bytes, answer: str) -> Cost:
    """Follow the e-mail's link, and time the press of a button until the next page has come."""
    body = message_from_bytes(letter, policy=policy.default).get_body(("plain",))
    (path,) = set(re.findall(r"/answer/\S+/", body.get_content() if body else ""))
    edition = re.findall(r'name="edition" value="([^"]*)"', site.fetch(path))[0]
    return _cost(site, lambda: site.fetch(path, urlencode({"edition": edition, "answer": answer}).encode()))


def _cost(site: Site, request: Callable[[], object]) -> Cost:
    cpu_s, began = site.cpu_s(WEB), time.monotonic()
    request()
    return {"wall_s": time.monotonic() - began, "cpu_s": site.cpu_s(WEB) - cpu_s}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        set_up_django(Path(scratch, "home"), sys.argv[2])
        print(json.dumps(trial(int(sys.argv[1]), Path(scratch, "serve.log"))))
