import os
import sqlite3
import stat
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

import pytest
import time_machine
from django.core.management import CommandError
from django.db import models
from django.test.utils import isolate_apps
from rest_framework.test import APIClient

from buildings.audit.models import Entry
from buildings.portfolio.models import Building
from buildings.portfolio.people import issue_token
from portal.database import home_claimed, prepare_database
from portal.keeping import contents
from portal.keeping.backup_file import Backup, read_backup, write_backup
from portal.keeping.contents import Contents, snapshot
from portal.keeping.moving import opened
from portal.keeping.tables import read_tables, write_table
from tests.factories import NOW, make_building
from tests.portal.keeping.installations import every_row, installation, run
from tests.portal.pages.world import make_world

VENDORS = ["sqlite", "postgresql"]
FIGURES = ["buildings/mill-7/schedule/", "statements/", "events/", "alerts/", "buildings/mill-7/forecast/"]


def figures(token):
    api = APIClient(headers={"Authorization": f"Bearer {token}"})
    return [api.get(f"/api/v1/{path}").json()["results"] for path in FIGURES]


@time_machine.travel(NOW, tick=False)
def test_every_row_and_figure_survives_a_restore_a_move_and_the_way_back(tmp_path):
    def check_unchanged(database, told):
        found = every_row()
        entry = Entry.objects.first()
        assert (entry.via, entry.kind, entry.subject.split()[0]) == ("command", "database", told)
        del found["audit_entry"][entry.pk]
        assert found == rows
        assert set(database.introspection.table_names()) == {*rows, "django_migrations"}
        assert figures(token) == shown

    with installation(tmp_path / "first") as database:
        prepare_database()
        token = issue_token(make_world(NOW).people["admin"], now=NOW)
        deleted_id = make_building("gone").pk
        Building.objects.filter(site="gone").delete()
        shown, rows = figures(token), every_row()
        run("backup", tmp_path / "first.backup")
    assert all(shown)
    assert rows["metering_readingblock"]

    with installation(tmp_path / "second") as database:
        assert f"Restored {sum(map(len, rows.values())):,} rows" in run("restore", tmp_path / "first.backup")
        check_unchanged(database, "Restored")
        rows = every_row()  # Those requests were counted.
    embedded = (tmp_path / "second/flexdesk.sqlite3").read_bytes()

    with installation(tmp_path / "second", "postgresql") as database:
        run("move")
        check_unchanged(database, "Moved")
        rows = every_row()
        run("backup", tmp_path / "moved.backup")
    assert (tmp_path / "second/flexdesk.sqlite3").read_bytes() == embedded

    for vendor in VENDORS:
        with installation(tmp_path / vendor, vendor) as database:
            run("restore", tmp_path / "moved.backup")
            check_unchanged(database, "Restored")
            assert make_building("new").pk == deleted_id + 1


@isolate_apps("django.contrib.sessions")
def test_every_kind_of_column_passes_between_the_databases(tmp_path):
    cases = {
        "text": (models.TextField, "tab\t, line\n, \\N, 100%s, Zürich 🏢"),
        "document": (models.JSONField, {"a": [1, 2.5, None, "é\\"]}),
        "blob": (models.BinaryField, bytes(range(256))),
        "moment": (models.DateTimeField, datetime(2025, 1, 2, 3, 4, 5, 6, UTC)),
        "day": (models.DateField, date(2025, 1, 2)),
        "clock": (models.TimeField, time(23, 59)),
        "length": (models.DurationField, timedelta(days=-3, microseconds=7)),
        "flag": (models.BooleanField, False),
        "real": (models.FloatField, 0.1 + 0.2),
        "endless": (models.FloatField, float("inf")),
        "large": (models.BigIntegerField, 2**63 - 1),
        "uuid": (models.UUIDField, UUID(int=2**100)),
        "address": (models.GenericIPAddressField, "2001:db8::1"),
        "money": (
            lambda null: models.DecimalField(max_digits=15, decimal_places=3, null=null),
            Decimal("-0.105"),
        ),
    }
    fields = {name: kind(null=True) for name, (kind, _) in cases.items()}
    model = type("Later", (models.Model,), {"__module__": "django.contrib.sessions.models", **fields})
    given, path = (
        [{name: value for name, (_, value) in cases.items()}, dict.fromkeys(cases)],
        tmp_path / "file",
    )

    for number, vendor in enumerate(["sqlite", "postgresql", "sqlite"]):
        with installation(tmp_path / str(number), vendor) as database:
            with database.schema_editor() as editor:
                editor.create_model(model)
            if number:
                with read_backup(path) as backup:
                    write_table(database, model, next(iter(backup.contents.tables)))
            else:
                model.objects.bulk_create(model(**row) for row in given)
            assert list(model.objects.order_by("pk").values(*cases)) == given
            write_backup(path, Backup(NOW, Contents([], read_tables(database, [model]))))


@pytest.mark.parametrize("vendor", VENDORS)
def test_a_backup_sees_one_moment_and_holds_up_no_writer(backup, tmp_path, vendor):
    with installation(tmp_path / "live", vendor) as database:
        run("restore", backup)
        with opened(database.settings_dict) as reader, snapshot(reader) as seen:
            make_building("late")
            counts = {table.name: len(list(table.rows)) for table in seen.tables}

        assert Building.objects.count() == 2
    assert (counts["portfolio_building"], counts["portfolio_resource"]) == (1, 1)


def test_a_backup_is_private_and_replaces_nothing_but_a_backup(home, backup, tmp_path):
    with installation(home):
        run("backup", backup)
        named = run("backup", tmp_path).splitlines()[-1]
        with pytest.raises(CommandError, match="is not a backup"):
            run("backup", home / "flexdesk.sqlite3")
        with pytest.raises(CommandError, match="No such file"):
            run("backup", tmp_path / "missing/file")
        with pytest.raises(CommandError, match="There is no folder"):
            run("backup", f"{tmp_path}/unmounted/")

    assert named == str(next(tmp_path.glob("flexdesk-*.backup")))
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    assert stat.S_IMODE((home / "flexdesk.sqlite3").stat().st_mode) == 0o600


def test_a_backup_is_logged_whatever_its_name(home, tmp_path):
    with installation(home):
        run("backup", tmp_path / os.fsdecode(b"caf\xe9"))

        assert (Entry.objects.first().kind, Entry.objects.first().subject) == ("backup", f"{tmp_path}/caf?")


def test_a_backup_makes_no_database(tmp_path):
    with installation(tmp_path), pytest.raises(CommandError, match="There is no database"):
        run("backup", tmp_path / "file")

    assert not list(tmp_path.iterdir())


def test_a_restore_says_when_the_secret_key_is_another(home, backup, tmp_path, monkeypatch):
    key = (home / "secret_key").read_text()
    with installation(tmp_path / "without"):
        assert "another secret key" in run("restore", backup)
    monkeypatch.setenv("FLEXDESK_SECRET_KEY", key)
    with installation(tmp_path / "with"):
        assert "secret key" not in run("restore", backup)


def test_a_key_that_the_database_held_goes_to_the_new_home(tmp_path):
    with installation(tmp_path / "shared", "postgresql"):
        key = run("secretkey", "show").strip()
        run("backup", tmp_path / "file")

    with installation(tmp_path / "embedded"):
        assert "secret key" not in run("restore", tmp_path / "file")
        assert key not in str(every_row())
    assert (tmp_path / "embedded/secret_key").read_text() == key


def test_a_move_that_cannot_be_whole_leaves_postgresql_empty(home, monkeypatch):
    def write(sql):
        with closing(sqlite3.connect(home / "flexdesk.sqlite3", isolation_level=None)) as other:
            other.execute(sql)

    def write_meanwhile(*arguments):
        write("UPDATE portfolio_building SET tolerance_kw = tolerance_kw + 1")
        monkeypatch.undo()
        write_table(*arguments)

    with installation(home, "postgresql") as database:
        with home_claimed(), pytest.raises(CommandError, match="already running"):
            run("move")

        monkeypatch.setattr(contents, "write_table", write_meanwhile)
        with pytest.raises(CommandError, match="Something wrote"):
            run("move")

        write("UPDATE portfolio_building SET country = 'too long'")
        with pytest.raises(CommandError, match="cannot hold a value in portfolio_building"):
            run("move")

        assert database.introspection.table_names() == []
