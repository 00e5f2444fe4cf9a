import pytest

from buildings.nominations.catch_up import nominate_due
from buildings.portfolio.models import Programme, Resource
from tests.buildings.schedules.portfolios import replayed, send_noisy
from tests.factories import DAY, NOW, make_building
from tests.snapshots import built_once


@built_once
def reviewed_buildings():
    changes = [send_noisy(make_building(site), NOW - 35 * DAY, NOW) for site in ("north", "south")]
    made = replayed(changes, NOW)
    Resource.objects.update(reviewed_at=NOW - DAY)
    return made


@pytest.fixture
def buildings(db):
    """Two, with a week of drafts, an hour before a gate."""
    return reviewed_buildings()


@pytest.fixture
def programme(buildings):
    nominate_due(NOW)
    return Programme.objects.get()
