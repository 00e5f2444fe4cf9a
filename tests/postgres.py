"""Which tests CI runs again on PostgreSQL. They get the mark `postgres`.

Most tests spend their time on numbers and make plain queries. These lock rows, race, write SQL of their own,
or send values that PostgreSQL refuses and SQLite takes.
"""

from pathlib import Path

_TESTS = Path(__file__).parent
_DATABASE_FIXTURES = {"db", "transactional_db"}
_CHOSEN = (
    "buildings/alerts/",
    "buildings/bulk/test_inbox.py",
    "buildings/events/test_many.py",
    "buildings/imports/test_undoing.py",
    "buildings/jobs/",
    "buildings/keeping/",
    "buildings/metering/test_readings.py",
    "buildings/notifications/test_sender.py",
    "buildings/outbound/",
    "buildings/programmes/",
    "buildings/schedules/test_many.py",
    "buildings/schedules/test_overrides.py",
    "buildings/settlements/test_versions.py",
    "buildings/tariffs/",
    "portal/accounts/",
    "portal/api/test_errors.py",
    "portal/api/test_extremes.py",
    "portal/api/test_idempotency.py",
    "portal/api/test_rates.py",
    "portal/api/test_readings.py",
    "portal/pages/test_status.py",
    "portal/serving/",
    "portal/test_access.py::test_each_route_answers_as_the_table_says[admin]",  # Every route's queries.
)


def gains_from_postgres(item):
    uses_database = item.get_closest_marker("django_db") or _DATABASE_FIXTURES & set(item.fixturenames)
    return bool(uses_database) and f"{item.path.relative_to(_TESTS).as_posix()}::{item.name}".startswith(
        _CHOSEN
    )
