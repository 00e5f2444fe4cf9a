import os
from datetime import UTC, datetime, timedelta

import pytest

from buildings.bulk.folders import Inbox
from buildings.bulk.inbox import CHECK, IMPORT
from buildings.errors import InputError
from buildings.imports.service import import_file
from buildings.jobs.kinds import Queue, job_kinds
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.jobs.runner import run_job
from buildings.metering.models import Import
from portal.inbox import inbox_path, settle_inbox
from tests.buildings.bulk.files import many_meters, one_meter, stored
from tests.factories import DAY, NOW, make_building, office_load, send

pytestmark = pytest.mark.django_db


@pytest.fixture
def inbox(tmp_path, monkeypatch):
    (root := tmp_path / "inbox").mkdir()
    monkeypatch.setenv("FLEXDESK_INBOX", str(root))
    return root


@pytest.fixture
def mill():
    return make_building("mill", meter_id="M100")


@pytest.fixture
def work(django_capture_on_commit_callbacks):
    """Run a minute's jobs of the inbox. In a crash, nothing follows a job's transaction."""

    def run(after=timedelta(minutes=2), *, crash=False, kinds=(CHECK, IMPORT)):
        now = datetime.now(UTC) + after
        enqueue(CHECK, now=now)
        while job := Job.objects.filter(state="queued", attempt=0, kind__in=kinds).order_by("pk").first():
            with django_capture_on_commit_callbacks(execute=not crash):
                run_job(job.pk, lambda: now)

    return run


def drop(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    return path


def names(folder):
    return sorted(path.name for path in folder.rglob("*.csv"))


def note(folder):
    (path,) = folder.rglob("_note.txt")
    return path.read_text()


def test_files_go_by_their_folder_or_by_meter_id(inbox, mill, work):
    shop = make_building("shop")
    drop(inbox / "shop" / "a.csv", one_meter(7))
    drop(inbox / "b.csv", many_meters(M100=5))

    work()

    assert (set(stored(shop).values), set(stored(mill).values)) == ({7}, {5})
    assert names(inbox) == names(inbox / "_done") == ["a.csv", "b.csv"]


def test_a_file_that_may_still_be_written_is_left(inbox, mill, work):
    fresh, partial = drop(inbox / "mill" / "a.csv", one_meter()), drop(inbox / "b.csv.part", "Meter")
    os.utime(fresh, (0, 0))  # As a copy that keeps times would.

    work(after=timedelta(seconds=30))
    assert fresh.exists()
    work()

    assert (fresh.exists(), partial.exists()) == (False, True)


def test_a_later_file_lies_over_an_earlier_one(inbox, mill, work):
    for name, kw, written in (("a.csv", 11, 200), ("b.csv", 10, 100)):
        os.utime(drop(inbox / "mill" / name, one_meter(kw)), (written, written))

    work()

    assert set(stored(mill).values) == {11}


def test_a_bad_file_fails_at_once_with_its_cause_and_stops_no_other(inbox, mill, work):
    drop(inbox / "mill" / "bad.csv", one_meter().replace("02:00,10", "02:00,ten"))
    drop(inbox / "mill" / "good.csv", one_meter())

    work()

    failed = Job.objects.get(state="failed")
    assert (failed.attempt, names(inbox / "_failed"), names(inbox / "_done")) == (
        1,
        ["bad.csv"],
        ["good.csv"],
    )
    assert "line 4" in failed.error
    assert "line 4" in note(inbox / "_failed")


def test_a_question_is_answered_once_and_then_remembered(inbox, mill, work):
    drop(inbox / "mill" / "a.csv", one_meter(500, "timestamp,value"))
    work()
    assert "the answer is remembered" in note(inbox / "_failed")

    import_file(mill, one_meter(500, "timestamp,value").encode(), "a.csv", now=NOW, choices={"unit": "W"})
    drop(inbox / "mill" / "b.csv", one_meter(600, "timestamp,value"))
    work()

    assert set(stored(mill).values) == {0.6}


def test_readings_that_do_not_fit_the_history_are_refused(inbox, mill, work):
    send(mill, NOW - 40 * DAY, NOW - 7 * DAY)
    week = office_load(NOW - 7 * DAY, NOW, scale=1000)
    rows = (f"{start.isoformat()},{kw}" for start, kw in zip(week.index, week.values, strict=True))
    drop(inbox / "mill" / "watts.csv", "\n".join(["timestamp,kw", *rows]))

    work()

    assert "1,000 times" in note(inbox / "_failed")
    assert not Import.objects.exists()


def test_an_unknown_meter_is_named_and_can_be_tried_again(inbox, mill, work, client, admin):
    drop(inbox / "all.csv", many_meters(M100=5, M200=6))
    work()
    assert "'M200'" in note(inbox / "_failed")
    assert len(stored(mill)) == 6

    shop = make_building("shop", meter_id="M200")
    client.force_login(admin)
    assert "M200" in client.get("/status/").text
    client.post(f"/status/jobs/{Job.objects.get(state='failed').pk}/retry/")
    work()

    assert set(stored(shop).values) == {6}
    assert (names(inbox / "_done"), Import.objects.count()) == (["all.csv"], 2)


def test_links_are_not_followed(inbox, mill, work, tmp_path):
    outside = drop(tmp_path / "outside" / "a.csv", many_meters(M100=5))
    (inbox / "link.csv").symlink_to(outside)
    (inbox / "mill").symlink_to(outside.parent)

    work()

    assert not Import.objects.exists()
    assert list(outside.parent.iterdir()) == [outside]
    assert ["not followed" in job.error for job in Job.objects.filter(kind=IMPORT)] == [True, True]


def test_after_a_crash_a_claimed_file_is_imported(inbox, mill, work):
    path = drop(inbox / "mill" / "a.csv", one_meter())
    for worker in range(2):
        Inbox(inbox).claim(path, NOW, worker)

    work(kinds=[CHECK])
    work()

    assert Job.objects.filter(kind=IMPORT).count() == Import.objects.count() == 1
    assert not list((inbox / "_importing").iterdir())


def test_after_a_crash_an_imported_file_is_only_put_away(inbox, mill, work):
    drop(inbox / "mill" / "a.csv", one_meter())
    work(crash=True)
    assert names(inbox / "_importing") == ["a.csv"]

    work()

    assert names(inbox / "_done") == ["a.csv"]
    assert Job.objects.filter(kind=IMPORT).count() == 1


def test_a_lost_inbox_is_reported_once(inbox, work):
    inbox.rmdir()

    work()
    work()

    assert "Cannot use the inbox" in Job.objects.get(state="failed").error
    with pytest.raises(InputError, match="FLEXDESK_INBOX"):
        settle_inbox()


def test_it_is_no_urgent_work_and_the_demo_has_none(inbox, monkeypatch):
    monkeypatch.setenv("FLEXDESK_DEMO", "1")

    assert inbox_path() is None
    assert Queue.URGENT not in {job_kinds()[kind].queue for kind in (CHECK, IMPORT)}
