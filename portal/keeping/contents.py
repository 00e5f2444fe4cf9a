"""Taking all that a database holds at one moment, and filling an empty database with it."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass

from django.db import DatabaseError, DataError, IntegrityError, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from buildings.errors import InputError
from portal.keeping.tables import Table, column_types, count_rows, read_tables, write_table
from portal.keeping.versions import MigrationKey, migrations_of, models_of, refuse_newer

# Not Django's transactions, which on SQLite would keep every writer waiting.
_BEGIN_READING = {"sqlite": "BEGIN DEFERRED", "postgresql": "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"}


@dataclass(frozen=True)
class Contents:
    migrations: list[MigrationKey]
    tables: Iterable[Table]


@contextmanager
def snapshot(database: BaseDatabaseWrapper) -> Iterator[Contents]:
    """Others may go on writing, and none of it is seen."""
    with database.cursor() as cursor:
        cursor.execute(_BEGIN_READING[database.vendor])
    try:
        if not (migrations := migrations_of(database)):
            raise InputError(
                "The database holds nothing of Flexdesk's. Check DATABASE_URL and FLEXDESK_HOME."
            )
        refuse_newer(migrations, "The database")
        with closing(read_tables(database, models_of(database))) as tables:
            yield Contents(migrations, tables)
    finally:
        with suppress(DatabaseError), database.cursor() as cursor:  # An error may have ended it already.
            cursor.execute("ROLLBACK")


def fill(database: BaseDatabaseWrapper, contents: Contents) -> int:
    """Make the tables as they were at the contents' version, and return how many rows they got. All or nothing."""
    if database.introspection.table_names():
        raise InputError(
            "The database is not empty, and nothing is ever overwritten. "
            "Set FLEXDESK_HOME to a new folder, or DATABASE_URL to a new database."
        )
    try:
        # Not the editor's own transaction, which it leaves open when its last checks fail.
        with database.schema_editor(atomic=False) as editor, transaction.atomic(database.alias):
            models = {model._meta.db_table: model for model in create_tables(editor, contents.migrations)}
            row_count = sum(_copy(database, models.pop(each.name, None), each) for each in contents.tables)
            if models:
                raise InputError(f"The table {min(models)} is missing, so nothing was copied.")
            while editor.deferred_sql:  # The indexes and foreign keys, which are quicker to add last.
                editor.execute(editor.deferred_sql.pop(0), None)
            database.check_constraints()
    except IntegrityError as error:
        raise InputError(f"The rows do not agree, so nothing was copied: {error}") from error
    with database.cursor() as cursor:
        if database.vendor == "postgresql":
            cursor.execute("ANALYZE")  # Or the first pages would be planned for empty tables.
    return row_count


def create_tables(editor: BaseDatabaseSchemaEditor, migrations: list[MigrationKey]) -> list[type[Model]]:
    """Straight from the models, which takes a small share of the time that replaying the migrations does."""
    recorder = MigrationRecorder(editor.connection)
    editor.create_model(recorder.Migration)
    recorder.migration_qs.bulk_create(recorder.Migration(app=app, name=name) for app, name in migrations)
    models = models_of(editor.connection)
    for model in models:
        if not model._meta.auto_created:  # Those come with the model that they belong to.
            editor.create_model(model)
    return models


def _copy(database: BaseDatabaseWrapper, model: type[Model] | None, table: Table) -> int:
    if model is None or sorted(table.columns) != sorted(column_types(database, model)):
        raise InputError(f"The table {table.name} is not as its version had it, so nothing was copied.")
    try:
        write_table(database, model, table)
    except DataError as error:
        raise InputError(
            f"This database cannot hold a value in {table.name}, so nothing was copied: {str(error).strip()}"
        ) from error
    if (arrived := count_rows(database, table.name)) != table.row_count:
        raise InputError(f"{table.name} got {arrived} of its {table.row_count} rows, so nothing was copied.")
    return arrived
