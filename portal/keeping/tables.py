"""A table's rows in one form for both databases, which owes nothing to today's model classes.

Times are text in UTC, bytes are Base64, a duration is microseconds, and JSON stays the text that was stored.
"""

from base64 import b64decode, b64encode
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model

Row = list[Any]
_MICROSECOND = timedelta(microseconds=1)
_DECODERS: dict[str | None, Callable[[Any], object]] = {  # By the column's type in the database.
    "BLOB": b64decode,
    "bytea": b64decode,
    "interval": lambda count: count * _MICROSECOND,
}


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[str]
    row_count: int
    last_id: int | None  # The highest ever given out, so that a deleted row's id is never used again.
    rows: Iterable[Row]


def column_types(database: BaseDatabaseWrapper, model: type[Model]) -> dict[str, str | None]:
    fields = [field for field in model._meta.local_fields if field.concrete and not field.generated]
    return {str(field.column): field.db_type(database) for field in fields}


def count_rows(database: BaseDatabaseWrapper, name: str) -> int:
    with database.cursor() as cursor:
        cursor.execute(f"SELECT count(*) FROM {database.ops.quote_name(name)}")
        return int(cursor.fetchone()[0])


def read_tables(database: BaseDatabaseWrapper, models: Sequence[type[Model]]) -> Generator[Table, None, None]:
    """Each table's rows must be taken before the next table is."""
    for model in models:
        name, columns = model._meta.db_table, list(column_types(database, model))
        with closing(_read_rows(database, name, columns)) as rows:
            yield Table(name, columns, count_rows(database, name), _last_id(database, model), rows)


def write_table(database: BaseDatabaseWrapper, model: type[Model], table: Table) -> None:
    types = column_types(database, model)
    decoders = [_DECODERS.get(types[column]) for column in table.columns]
    rows = (
        [
            decode(value) if decode and value is not None else value
            for decode, value in zip(decoders, row, strict=True)
        ]
        for row in table.rows
    )
    place = f"{database.ops.quote_name(table.name)} ({_listed(database, table.columns)})"
    with database.cursor() as cursor, database.wrap_database_errors:
        if database.vendor == "sqlite":
            insert = f"INSERT INTO {place} VALUES ({', '.join(['%s'] * len(decoders))})"
            cursor.executemany(insert, rows)  # type: ignore[arg-type]  # SQLite takes them as a stream.
        else:
            with cursor.copy(f"COPY {place} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    if table.last_id and model._meta.auto_field:
        _set_last_id(database, model, table.last_id)


def _read_rows(database: BaseDatabaseWrapper, name: str, columns: list[str]) -> Generator[Row, None, None]:
    """One at a time, since a row may hold a whole uploaded file."""
    # With the table's name, or SQLite would take a column that is missing for a piece of text.
    table = database.ops.quote_name(name)
    query = f"SELECT {_listed(database, columns, f'{table}.')} FROM {table}"
    with database.cursor() as cursor, database.wrap_database_errors:
        rows = cursor.execute(query) if database.vendor == "sqlite" else cursor.stream(query)
        with closing(rows):
            for row in rows:
                yield [_encoded(value) for value in row]


def _encoded(value: object) -> object:
    match value:
        case None | bool() | int() | float() | str():
            return value
        case bytes() | memoryview():
            return b64encode(value).decode()
        case datetime() if value.tzinfo:
            return str(value.astimezone(UTC).replace(tzinfo=None))
        case timedelta():
            return value // _MICROSECOND
        case UUID():
            return value.hex
    return str(value)


def _listed(database: BaseDatabaseWrapper, columns: list[str], prefix: str = "") -> str:
    return ", ".join(prefix + database.ops.quote_name(column) for column in columns)


def _last_id(database: BaseDatabaseWrapper, model: type[Model]) -> int | None:
    if not (field := model._meta.auto_field):
        return None
    name, quote = model._meta.db_table, database.ops.quote_name
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [name])
        else:
            given = "pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            query = f"SELECT greatest({given}, max({quote(str(field.column))})) FROM {quote(name)}"
            cursor.execute(query, [quote(name), field.column])
        last_id: int | None = cursor.fetchone()[0]
    return last_id or None


def _set_last_id(database: BaseDatabaseWrapper, model: type[Model], last_id: int) -> None:
    name = model._meta.db_table
    with database.cursor() as cursor:
        if database.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last_id])
        else:
            place = [database.ops.quote_name(name), model._meta.pk.column]
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [*place, last_id])
