"""The real `demo` command. What it simulates is tested in tests/buildings/demo."""

import re
import signal
from datetime import UTC, datetime
from functools import partial

from django.conf import settings

from tests.factories import DAY
from tests.portal.serving.installation import Installation
from tests.waiting import GIVE_UP_SECONDS, wait_for


def interrupt_first_run(installation):
    log = installation.folder / "first.log"
    with log.open("w") as output, installation.start("demo", "--port", "0", stderr=output) as first:
        try:
            wait_for(lambda: "[2/" in log.read_text() or first.poll() is not None)
        finally:
            first.send_signal(signal.SIGTERM)
        assert first.wait(GIVE_UP_SECONDS) == 0, log.read_text()


def lose_recent_readings(query, day):
    """Set one building back, and have the minute's job made again, so that no real interval need pass."""
    building = "SELECT id FROM portfolio_building WHERE site = 'harrowmere-hotel'"
    meters = f"SELECT id FROM metering_meter WHERE building_id = ({building})"
    query(f"DELETE FROM metering_readingblock WHERE day >= ? AND meter_id IN ({meters})", str(day))
    query(f"UPDATE metering_meter SET readings_end = ? WHERE id IN ({meters})", f"{day} 00:00:00")
    query("DELETE FROM jobs_job WHERE kind = 'simulate'")


def test_the_demo_serves_live_in_a_home_of_its_own_even_after_an_interruption(tmp_path):
    real = tmp_path / "real.sqlite3"
    installation = Installation(tmp_path, DATABASE_URL=f"sqlite:///{real}", CELERY_BROKER_URL="pigeon://")
    query = partial(installation.query, database="demo/flexdesk.sqlite3")
    interrupt_first_run(installation)

    with installation.serving("demo", "--port", "0") as server:
        server.wait_for_output(r"demo-owner +fd_\w+\n")
        tokens = dict(re.findall(r"demo-(\w+) +(fd_\w+)", server.log.read_text()))
        buildings = {
            role: server.call("api/v1/buildings/", token)["results"] for role, token in tokens.items()
        }
        assert {role: len(seen) for role, seen in buildings.items()} == {"admin": 20, "staff": 20, "owner": 5}
        assert query("SELECT count(DISTINCT building_id) FROM schedules_schedule") == [(20,)]

        day = (datetime.now(UTC) - 2 * DAY).date()
        path = f"api/v1/buildings/harrowmere-hotel/readings/?from={day}&to={day}"
        readings = server.call(path, tokens["owner"])["results"]
        assert len(readings) >= 46
        lose_recent_readings(query, day)
        wait_for(lambda: server.call(path, tokens["owner"])["results"] == readings)
        assert "Traceback" not in server.log.read_text()

    assert not real.exists()
    assert [path.name for path in installation.home.iterdir()] == ["demo"]


def test_the_demo_leaves_a_real_installation_in_its_place_alone(tmp_path):
    installation = Installation(tmp_path)
    (installation.home / "demo").mkdir(parents=True)
    (installation.home / "demo/flexdesk.sqlite3").touch()

    assert "not the demo's" in installation.run("demo", "--port", "0", succeeds=False)


def test_a_real_installation_has_nothing_of_the_demo():
    assert settings.DEMO_SIGN_INS == []
    assert "buildings.demo" not in settings.INSTALLED_APPS
