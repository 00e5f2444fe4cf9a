import pytest

from tests.factories import DAY, NOW, make_building, send
from tests.weather_server import run_weather_jobs, running_server


@pytest.fixture
def server():
    with running_server() as running:
        yield running


@pytest.fixture
def fetch_at(db, server):
    def run(now):
        server.now = now
        run_weather_jobs(now)

    return run


@pytest.fixture
def located(db):
    """Make a building with coordinates and load."""

    def make(site="office", latitude=52.0, days=2, until=NOW):
        building = make_building(site, latitude=latitude, longitude=-1.5)
        send(building, until - days * DAY, until, now=NOW)
        return building

    return make
