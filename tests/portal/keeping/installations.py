"""Other installations within the test's own process, since starting a process for each command is slow."""

import io
from contextlib import contextmanager

import numpy as np
from django.apps import apps
from django.core.management import call_command
from django.db import connections
from django.test import override_settings

from portal.environment import database_at
from portal.keeping.moving import opened
from tests.servers import new_postgres

this_version = override_settings(MIGRATION_MODULES={})  # Other tests have the migrations switched off.
later_version = override_settings(MIGRATION_MODULES={"sessions": "tests.portal.keeping.later_migrations"})


@contextmanager
def installation(home, vendor="sqlite"):
    """Commands, pages and models use this home and its database until the block ends."""
    with _database(home, vendor) as database, override_settings(HOME=home):
        usual, connections["default"] = connections["default"], database
        try:
            yield database
        finally:
            connections["default"] = usual


@contextmanager
def _database(home, vendor):
    home.mkdir(exist_ok=True)
    if vendor == "sqlite":
        options = {"OPTIONS": {"init_command": "PRAGMA journal_mode=WAL;", "transaction_mode": "IMMEDIATE"}}
        with opened(database_at(f"sqlite:///{home}/flexdesk.sqlite3") | options) as database:
            yield database
    else:
        with new_postgres() as server, opened(database_at(server.url)) as database:
            yield database


def run(*arguments):
    said = io.StringIO()
    call_command(*map(str, arguments), stdout=said, stderr=said)
    return said.getvalue()


def query(sql):
    with connections["default"].cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchall() if cursor.description else None


def every_row():
    """As the models read them, so that nothing rests on the backup's own encoding."""
    return {
        model._meta.db_table: {
            row[0]: [_comparable(value) for value in row]
            for row in model._base_manager.values_list("pk", *(each.attname for each in model._meta.fields))
        }
        for model in apps.get_models(include_auto_created=True)
    }


def _comparable(value):
    return value.tobytes() if isinstance(value, np.ndarray | memoryview) else value
