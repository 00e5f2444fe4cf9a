"""One real `serve`, with its real web server, workers and beat."""

import os
import signal
import urllib.request
from datetime import UTC, datetime

import psutil
import pytest

from tests.factories import DAY, office_load
from tests.portal.serving.installation import Installation
from tests.waiting import wait_for

ENQUEUE = """
from django.utils import timezone
from buildings.jobs.queue import enqueue
print(enqueue("hang-once", now=timezone.now(), arguments={"stage": "%s"}).pk)
"""


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serve")
    return Installation(folder, DJANGO_SETTINGS_MODULE="tests.portal.serving.rig.settings")


@pytest.fixture(scope="module")
def server(installation):
    with installation.serving("serve", "--port", "0") as server:
        yield server


def test_a_new_home_serves_and_says_how_to_add_the_first_user(server):
    assert server.call("healthz") == {"status": "ok"}
    link = server.wait_for_output(r"http://\S+/welcome/\w+/")[0]
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(link) as page:
        assert "Make the first admin" in page.read().decode()


def test_every_process_is_heard(installation, server):
    roles = {("web",), ("urgent",), ("models",), ("imports",), ("scheduler",), ("relay",)}

    wait_for(lambda: set(installation.query("SELECT role FROM jobs_heartbeat")) == roles)


def test_only_the_models_worker_gives_way_to_the_others(installation, server):
    wait_for(lambda: len(installation.query("SELECT DISTINCT role FROM jobs_heartbeat")) == 6)

    yielding = [each for each in server.children() if each.nice() > psutil.Process().nice()]

    assert [each.cmdline()[-1] for each in yielding] == ["models"]


def test_posted_readings_lead_to_a_schedule(installation, server):
    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    (installation.folder / "sites.csv").write_text("site,file,timezone\noffice,office.csv,UTC\n")
    old = "".join(f"{(now - 29 * DAY).date()}T0{hour}:00Z,100\n" for hour in range(4))
    (installation.folder / "office.csv").write_text(f"timestamp,kw\n{old}")
    installation.run("load", ".")
    token = installation.run("adduser", "staff", "--role", "staff").split()[-1]
    load = office_load(now - 21 * DAY, now, scale=10)
    readings = [
        {"timestamp": datetime.fromtimestamp(60 * minute, UTC).isoformat(), "kw": kw}
        for minute, kw in zip(load.start_minutes.tolist(), load.values.tolist(), strict=True)
    ]

    server.call("api/v1/buildings/office/readings/", token, {"minutes": 60, "readings": readings})

    def follows_the_readings():
        day = (now + 3 * DAY).date()
        rows = server.call(f"api/v1/buildings/office/schedule/?from={day}&to={day}", token)["results"]
        return len(rows) == 24 and all(500 < row["scheduled_kw"] < 2500 for row in rows)

    wait_for(follows_the_readings)


@pytest.mark.parametrize("stage", ["computing", "saving"])
def test_a_job_whose_worker_is_killed_still_finishes_once(installation, server, stage):
    job_id = installation.run("shell", "--command", ENQUEUE % stage).split()[-1]
    at_work = installation.home / f"{stage}.pid"
    wait_for(at_work.is_symlink)
    worker_id = int(at_work.readlink().name)
    assert worker_id in [child.pid for child in server.children()]
    if stage == "computing":  # Meanwhile, urgent work goes on.
        installation.query("DELETE FROM jobs_job WHERE kind = 'watch'")
        wait_for(lambda: installation.query("SELECT 1 FROM jobs_job WHERE kind = 'watch' AND state = 'done'"))

    os.kill(worker_id, signal.SIGKILL)

    finished = "SELECT state, attempt FROM jobs_job WHERE id = ? AND finished_at IS NOT NULL"
    assert wait_for(lambda: installation.query(finished, job_id)) == [("done", 2)]
    saved = installation.query("SELECT name FROM portfolio_programme WHERE name LIKE ?", f"{stage}%")
    assert saved == [(f"{stage} 2",)]


def test_a_web_server_that_dies_comes_back_on_its_port(server):
    (web,) = [child for child in server.children() if "portal.serving.web" in child.cmdline()]

    web.kill()

    server.wait_for_output("The web server ended")
    assert server.call("healthz") == {"status": "ok"}


def test_a_port_in_use_is_named(server, tmp_path):
    complaint = Installation(tmp_path).run("serve", "--port", server.port, succeeds=False)

    assert f"Port {server.port} is already in use" in complaint


def test_a_home_is_served_once(installation, server):
    assert "already running" in installation.run("serve", "--port", "0", succeeds=False)


def test_the_supervisor_keeps_none_of_what_it_started_with(server):
    libraries = " ".join(each.path for each in psutil.Process(server.process.pid).memory_maps())

    assert "numpy" not in libraries
    assert "sqlite" not in libraries
