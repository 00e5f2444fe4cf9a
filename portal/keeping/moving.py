"""Copying an embedded database into another, without writing to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import uuid4

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.utils import ConnectionHandler

from buildings.errors import InputError
from portal.keeping.contents import Contents, fill, snapshot
from portal.keeping.tables import Table


@contextmanager
def opened(description: dict[str, Any]) -> Iterator[BaseDatabaseWrapper]:
    """Connect to a database that the settings do not name."""
    alias = uuid4().hex
    database = connections[alias] = ConnectionHandler({"default": {}, alias: dict(description)})[alias]
    try:
        yield database
    finally:
        database.close()
        del connections[alias]


def move(embedded: Path, target: BaseDatabaseWrapper) -> int:
    """Return the number of rows."""
    read_only = {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{embedded.as_uri()}?mode=ro"}
    with opened(read_only) as source, opened(read_only) as watcher:
        version = _data_version(watcher)

        def unless_changed(contents: Contents) -> Iterator[Table]:
            yield from contents.tables
            if _data_version(watcher) != version:
                raise InputError(
                    "Something wrote to the embedded database meanwhile, so nothing was moved. "
                    "Stop every Flexdesk process, and try again."
                )

        with snapshot(source) as contents:
            return fill(target, Contents(contents.migrations, unless_changed(contents)))


def _data_version(database: BaseDatabaseWrapper) -> int:
    with database.cursor() as cursor:
        cursor.execute("PRAGMA data_version")
        return int(cursor.fetchone()[0])
