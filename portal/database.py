"""Making the home and the database ready for a command."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock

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
        if connection.vendor == "sqlite":
            with suppress(OSError):  # SQLite would let anyone read a new file, and the sessions in it.
                Path(connection.settings_dict["NAME"]).touch(0o600, exist_ok=False)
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
def home_claimed() -> Iterator[int]:
    """For `serve`, and for what must not happen while it runs. The claim lasts while its descriptor is open."""
    prepare_home()
    with (settings.HOME / "serve.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Flexdesk is already running in {settings.HOME}. Stop it, or set another FLEXDESK_HOME."
            ) from None
        yield lock.fileno()


def _is_behind() -> bool:
    refuse_newer(migrations_of(connection), "The database")
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))
