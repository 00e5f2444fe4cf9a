import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.postgres import gains_from_postgres

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "postgres: worth running again on PostgreSQL; see tests/postgres.py")


def pytest_itemcollected(item):
    if gains_from_postgres(item):
        item.add_marker("postgres")


def pytest_collection_finish():
    """Every module is loaded by now, and the collector need not walk through them again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time that it was made, and parallel workers must agree on the tests' names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not part of the project."""
    folder = Path(os.environ.get("FLEXDESK_SHARED") or Path(__file__).parents[2] / "shared")
    if not (folder / "data").is_dir():
        pytest.skip(f"No real data at {folder}. Set FLEXDESK_SHARED to run this test.")
    return folder


def _person(username, role):
    from tests.factories import make_user

    return make_user(username, role)


@pytest.fixture
def admin(db):
    return _person("admin", "admin")


@pytest.fixture
def staff(db):
    return _person("staff", "staff")


@pytest.fixture
def owner(db):
    """An owner with no buildings yet."""
    return _person("owner", "owner")
