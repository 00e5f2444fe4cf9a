"""Making the home and the database ready for a command."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock, Timeout

from buildings.errors import InputError, is_disk_full
from portal.home import make_home
from portal.keeping.contents import create_tables
from portal.keeping.versions import known_migrations, migrations_of, refuse_newer

_SCHEMA_LOCK = int.from_bytes(b"flexdesk")  # PostgreSQL's advisory locks go by number.


def prepare_home() -> None:
    try:
        make_home(settings.HOME)
        (settings.HOME / "migrate.lock").touch()  # Proves that the folder can be written.
    except OSError as error:
        if is_disk_full(error):
            raise
        raise CommandError(
            f"Cannot use {settings.HOME} as the home: {error.strerror}. Set FLEXDESK_HOME to a folder you can write."
        ) from error


def prepare_database() -> None:
    """Create the home, and create or migrate the database, where that is needed."""
    with preparing():
        if _is_behind():
            with schema_locked():  # Another machine may have done it meanwhile.
                if not connection.introspection.table_names():
                    with connection.schema_editor() as editor:
                        create_tables(editor, known_migrations())
                elif _is_behind():
                    call_command("migrate", verbosity=0, skip_checks=True)


@contextmanager
def preparing() -> Iterator[None]:
    """Two commands may meet a new home together, so they take turns."""
    prepare_home()
    with FileLock(settings.HOME / "migrate.lock"), explaining_database_errors():
        yield


@contextmanager
def explaining_database_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        if is_disk_full(error):
            raise
        raise CommandError(
            f"Cannot open the database: {str(error).strip()}. Check DATABASE_URL and FLEXDESK_HOME."
        ) from error


@contextmanager
def schema_locked() -> Iterator[None]:
    """Keep other machines from making or migrating the tables."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_SCHEMA_LOCK])
    try:
        yield
    finally:
        with suppress(DatabaseError), connection.cursor() as cursor:  # It also ends with its connection.
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_SCHEMA_LOCK])


@contextmanager
def home_claimed() -> Iterator[None]:
    """For `serve`, and for what must not happen while it runs."""
    prepare_home()
    try:
        lock = FileLock(settings.HOME / "serve.lock").acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"Flexdesk is already running in {settings.HOME}. Stop it, or set another FLEXDESK_HOME."
        ) from None
    with lock:
        yield


def _is_behind() -> bool:
    refuse_newer(migrations_of(connection), "The database")
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
