import pytest

from tests.factories import scheduled_building


@pytest.fixture
def building(db):
    return scheduled_building()
