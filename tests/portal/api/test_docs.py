"""Every curl example in the manual, run by a real shell against a real server."""

import json
import os
import re
import shutil
import subprocess
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine

from buildings.events.models import Event
from buildings.portfolio.people import issue_token
from portal.api.errors import CODES
from portal.api.schema import openapi_document
from tests.factories import scheduled_building

DOCS = Path(__file__).parents[3] / "docs"
THEN = datetime(2026, 3, 2, 9, 30, tzinfo=UTC)  # When the examples' dates make sense.


def examples():
    texts = (page.read_text().replace("\\\n", " ") for page in sorted(DOCS.glob("*.md")))
    return [command for text in texts for command in re.findall(r"^\s*(curl .*)$", text, re.MULTILINE)]


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed.")
@time_machine.travel(THEN)
def test_every_example_works(live_server, admin):
    mill = scheduled_building("mill", now=THEN.replace(minute=0), days=8, replay_days=1)
    mill.resources.update(reviewed_at=THEN)
    variables = {
        "PATH": os.environ["PATH"],
        "FLEXDESK": live_server.url,
        "TOKEN": issue_token(admin, now=THEN),
    }

    def answer_to(command):
        assert re.findall(r"\w+://|\$FLEXDESK/", command) == ["$FLEXDESK/"], (
            command
        )  # It stays on this server.
        done = subprocess.run(
            f"{command} -sS --fail-with-body", shell=True, env=variables, capture_output=True, timeout=60
        )
        assert done.returncode == 0, (command, done.stdout, done.stderr)
        return json.loads(done.stdout)

    answers = {command: answer_to(command) for command in examples()}

    for part in ("/readings/?", "/schedule/?", '/buildings/"'):
        assert next(answers[command] for command in answers if part in command)["results"]
    (creating,) = (command for command in answers if "Idempotency-Key" in command)
    assert answer_to(creating)["id"] == Event.objects.get(calls__state="called").pk


def test_the_manual_names_every_route_and_error():
    manual = "".join(page.read_text() for page in DOCS.glob("api*.md"))
    routes = [
        path.removeprefix("/api/v1/").removeprefix("buildings/{site}/")
        for path in openapi_document()["paths"]
    ]

    assert [route for route in routes if f"{route}`" not in manual] == []
    assert [code for code, status in CODES.items() if f"| {status} | `{code}` |" not in manual] == []
