"""The limits are real ones, of SQLite's and of the system's, and they bind this test alone."""

import resource
from contextlib import contextmanager

import pytest
from django.core.management import CommandError
from django.test import Client
from django.urls import reverse

from buildings.errors import DISK_FULL, is_disk_full
from buildings.jobs.kinds import JobKind, Queue, job_kinds
from buildings.jobs.models import Job
from buildings.jobs.queue import MAX_ATTEMPTS
from buildings.jobs.runner import run_job
from buildings.metering.models import ReadingBlock
from buildings.portfolio.models import Building
from buildings.portfolio.people import issue_token
from tests.factories import DAY, HOUR, NOW, make_user, send
from tests.portal.keeping.installations import installation, later_version, query, run


@contextmanager
def database_full():
    query("VACUUM")  # No page is free.
    query("PRAGMA max_page_count = 1")  # It stops at the present size.
    yield
    query("PRAGMA max_page_count = 1000000")
    assert query("PRAGMA integrity_check") == [("ok",)]


@contextmanager
def files_limited_to(size_bytes):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


def test_the_api_answers_507_stores_none_of_the_readings_and_takes_them_later(home):
    readings = [{"timestamp": (NOW - hours * HOUR).isoformat(), "kw": hours} for hours in range(1, 2000)]
    with installation(home):
        token = issue_token(make_user("ann", "admin"), now=NOW)
        client = Client(raise_request_exception=False, headers={"Authorization": f"Bearer {token}"})

        def post():
            return client.post(
                "/api/v1/buildings/mill/readings/", {"minutes": 60, "readings": readings}, "application/json"
            )

        with database_full():
            refused = post()

        assert (refused.status_code, refused.json()["code"], refused.json()["fields"]) == (
            507,
            "disk_full",
            {},
        )
        assert not ReadingBlock.objects.exists()
        assert post().status_code < 300
        assert ReadingBlock.objects.exists()


def test_a_page_says_that_the_disk_is_full(home):
    with installation(home):
        client = Client(raise_request_exception=False)
        client.force_login(make_user("ann", "admin"))
        alert = Building.objects.get().alerts.create(kind="silent", started_at=NOW, opened_at=NOW)

        with database_full():
            answer = client.post(reverse("alert-note", args=[alert.pk]), {"text": "🏢" * 1500})

        assert answer.status_code == 507
        assert "disk is full" in answer.text
        assert not alert.notes.exists()


def test_a_job_is_tried_until_there_is_room(home, monkeypatch):
    def handler(job, now):
        return lambda: send(Building.objects.get(), NOW - 90 * DAY, NOW)

    monkeypatch.setitem(job_kinds(), "store", JobKind(Queue.URGENT, handler, every_minute=False))
    with installation(home):
        job = Job.objects.create(kind="store", key="store", created_at=NOW, due_at=NOW)
        with database_full():
            for _ in range(MAX_ATTEMPTS + 1):
                run_job(job.pk, lambda: NOW)
        job.refresh_from_db()
        assert (job.state, job.error, job.due_at > NOW) == (Job.State.QUEUED, DISK_FULL, True)
        assert not ReadingBlock.objects.exists()

        run_job(job.pk, lambda: NOW)

        job.refresh_from_db()
        assert job.state == Job.State.DONE
        assert ReadingBlock.objects.exists()


def test_a_database_that_takes_no_write_is_still_backed_up(home, tmp_path):
    with installation(home):
        query("PRAGMA query_only = ON")

        assert "audit log could not be told" in run("backup", tmp_path / "file")
    with installation(tmp_path / "new"):
        run("restore", tmp_path / "file")

        assert Building.objects.get().site == "mill"


def test_a_restore_without_room_leaves_nothing(backup, tmp_path):
    with installation(tmp_path / "new") as database:
        query("PRAGMA max_page_count = 50")
        with pytest.raises(CommandError, match="The disk is full"):
            run("restore", backup)

        assert database.introspection.table_names() == []


def test_a_backup_without_room_keeps_the_last_one_and_stops_an_upgrade(home, backup):
    last = backup.read_bytes()
    with installation(home):
        query("SELECT 1 FROM django_session")  # Opening it writes, too.
        with files_limited_to(500):
            with pytest.raises(CommandError, match="the disk is full"):
                run("backup", backup)
            with later_version, pytest.raises(CommandError, match=r"before-upgrade.*the disk is full"):
                run("secretkey", "show")

        assert len(query("SELECT * FROM django_session")[0]) == 3
    assert backup.read_bytes() == last
    assert not [*home.rglob("*.part"), *(home / "backups").iterdir()]


def test_postgresqls_error_is_known_through_djangos(tmp_path):
    with installation(tmp_path, "postgresql"):
        for name, expected in (("disk_full", True), ("out_of_memory", False)):
            with pytest.raises(Exception, match=name) as raised:
                query(f"DO $$ BEGIN RAISE {name}; END $$")

            assert is_disk_full(raised.value) is expected
