import pytest

from tests.buildings.advice.office import fitted_office


@pytest.fixture
def office(db):
    return fitted_office()
