"""Which tests are worth running again on PostgreSQL. They get the mark `postgres`."""

from pathlib import Path

_TESTS = Path(__file__).parent
_DATABASE_FIXTURES = {"db", "transactional_db"}
# These spend their time on numbers or in a browser, and other tests make the same queries.
_LITTLE_TO_GAIN = ("benchmarks/", "browser/", "buildings/demo/")


def gains_from_postgres(item):
    uses_database = item.get_closest_marker("django_db") or _DATABASE_FIXTURES & set(item.fixturenames)
    name = f"{item.path.relative_to(_TESTS).as_posix()}::{item.name}"
    return bool(uses_database) and "shared" not in item.fixturenames and not name.startswith(_LITTLE_TO_GAIN)
