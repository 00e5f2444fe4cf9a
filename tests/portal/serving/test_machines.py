"""One real process on each of five machines, which share PostgreSQL and a broker but no disk."""

from contextlib import ExitStack
from datetime import UTC, datetime
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.error import HTTPError

import pytest

from tests.factories import DAY, office_load
from tests.portal.serving.installation import Installation
from tests.servers import new_broker, new_postgres
from tests.waiting import GIVE_UP_SECONDS, wait_for

NOW = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
SET_UP = """
from django.conf import settings
from django.utils import timezone
from buildings.portfolio.people import issue_token
from tests.factories import make_building, make_user
make_building("office", timezone="UTC")
print(settings.SECRET_KEY, issue_token(make_user("staff", "staff"), now=timezone.now()))
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with ExitStack() as stack:
        database = stack.enter_context(new_postgres())
        broker = stack.enter_context(new_broker(tmp_path_factory.mktemp("broker")))

        def machine(name, **variables):
            folder = tmp_path_factory.mktemp(name)
            return Installation(folder, DATABASE_URL=database.url, CELERY_BROKER_URL=broker.url, **variables)

        def start(name, *command, **variables):
            return stack.enter_context(machine(name, **variables).running(*command))

        # All at once, so that they meet an empty database together.
        others = [
            start("urgent", "worker", "urgent"),
            start("models", "worker", "models"),
            start("imports", "worker", "imports", FLEXDESK_INBOX=str(tmp_path_factory.mktemp("inbox"))),
            start("scheduler", "scheduler"),
        ]
        web = stack.enter_context(machine("web", FLEXDESK_PROXIES="127.0.0.1").serving("web", "--port", "0"))
        *_, key, token = machine("desk").run("shell", "--command", SET_UP).split()
        processes = [web.process, *others]
        yield SimpleNamespace(
            database=database,
            broker=broker,
            machine=machine,
            web=web,
            token=token,
            key=key,
            processes=processes,
        )


def post_readings(site, scale):
    load = office_load(NOW - 21 * DAY, NOW, scale=scale)
    readings = [
        {"timestamp": datetime.fromtimestamp(60 * minute, UTC).isoformat(), "kw": kw}
        for minute, kw in zip(load.start_minutes.tolist(), load.values.tolist(), strict=True)
    ]
    site.web.call("api/v1/buildings/office/readings/", site.token, {"minutes": 60, "readings": readings})


def wait_for_schedule(site, scale):
    def follows_the_readings():
        assert [process.poll() for process in site.processes] == [None] * 5
        day = (NOW + 3 * DAY).date()
        rows = site.web.call(f"api/v1/buildings/office/schedule/?from={day}&to={day}", site.token)["results"]
        return len(rows) == 24 and all(50 * scale < row["scheduled_kw"] < 250 * scale for row in rows)

    wait_for(follows_the_readings)


def test_a_lone_web_server_prints_the_first_admins_link(site):
    assert site.web.wait_for_output(r"/welcome/\w{40}/\n.*https://")


def test_readings_posted_to_one_machine_are_scheduled_by_another(site):
    post_readings(site, scale=10)

    wait_for_schedule(site, scale=10)


def test_every_process_outlives_the_database_and_the_broker(site):
    with site.database.down(), pytest.raises(HTTPError, match="503"):
        site.web.call("healthz")
    with site.broker.down():
        post_readings(site, scale=100)
    site.database.query(
        "UPDATE jobs_job SET due_at = now() WHERE state = 'queued'"
    )  # Spares a minute's wait.

    wait_for_schedule(site, scale=100)


def test_a_folder_that_one_worker_has_is_watched(site):
    looks = "SELECT state FROM jobs_job WHERE kind = 'check inbox' AND finished_at IS NOT NULL"

    assert set(wait_for(lambda: site.database.query(looks))) == {("done",)}


def test_machines_get_one_key_and_refuse_another(site):
    stranger = site.machine("stranger", FLEXDESK_SECRET_KEY="another")

    assert site.database.query("SELECT key FROM portal_installationkey") == [(site.key,)]
    assert "FLEXDESK_SECRET_KEY is not the key" in stranger.run("worker", "urgent", succeeds=False)
    assert "Stop them all first" in stranger.run("secretkey", "adopt", succeeds=False)


def test_behind_a_proxy_the_client_is_known_and_https_is_kept_to(site):
    def get(path, **headers):
        connection = HTTPConnection("127.0.0.1", site.web.port, timeout=GIVE_UP_SECONDS)
        connection.request("GET", path, headers={"Host": "desk.example", **headers})
        response = connection.getresponse()
        response.read()
        connection.close()
        return response

    plain = {"X-Forwarded-Proto": "http"}
    caller = {"X-Forwarded-For": "203.0.113.7", "Authorization": "Bearer unknown"}

    assert get("/", **plain).headers["Location"] == "https://desk.example/"
    assert get("/healthz", **plain).status == 200
    sign_in = get(get("/").headers["Location"])
    assert "Secure" in sign_in.headers["Set-Cookie"]
    assert "max-age=31536000" in sign_in.headers["Strict-Transport-Security"]
    assert get("/api/v1/buildings/", **caller).status == 401
    assert ("guesses 203.0.113.7",) in site.database.query("SELECT caller FROM portfolio_requestcount")
