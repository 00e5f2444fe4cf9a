import math
import re
from datetime import timedelta
from pathlib import Path

import pytest
from prometheus_client.parser import text_string_to_metric_families

from buildings.jobs.heartbeats import note_alive
from buildings.jobs.liveness import ROLES, presences, roles_down
from buildings.jobs.models import Heartbeat, Job
from buildings.notifications.models import Message
from buildings.portfolio.people import issue_token
from tests.factories import DAY, HOUR, NOW, make_building, make_user, send

SECOND = timedelta(seconds=1)


def heard(*roles, at=NOW, started_at=NOW - DAY, process="host:1"):
    for role in roles:
        note_alive(role, process, started_at, at)


def job(kind="plan", state="failed", at=NOW, **fields):
    key, finished_at = str(Job.objects.count()), at if state == "failed" else None
    return Job.objects.create(
        kind=kind, key=key, state=state, due_at=at, created_at=at, finished_at=finished_at, **fields
    )


def notice(response):
    return re.search(r'<p [^>]*id="outage".*?</p>', response.text)[0]


def metrics(client, user):
    token = issue_token(user, now=NOW, scope="read")
    response = client.get("/api/v1/metrics/", headers={"Authorization": f"Bearer {token}"})
    return {
        (sample.name.removeprefix("flexdesk_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


def test_a_role_is_down_once_all_its_processes_have_been_silent_for_a_minute(db, django_assert_num_queries):
    heard(*ROLES)
    heard("models", at=NOW + 30 * SECOND, process="other:2")

    with django_assert_num_queries(1):
        assert roles_down(NOW + 60 * SECOND) == []
    assert roles_down(NOW + 61 * SECOND) == ["urgent", "imports", "scheduler", "relay"]


def test_a_site_that_has_just_started_is_given_two_minutes(db):
    heard("urgent", at=NOW - HOUR)
    heard("web", started_at=NOW)

    assert {each.state for each in presences(NOW + 119 * SECOND)} == {"starting"}
    assert roles_down(NOW + 120 * SECOND) == list(ROLES)


def test_a_dead_process_is_forgotten_once_another_does_its_work(db):
    heard("urgent", "relay", at=NOW - HOUR)
    heard("urgent", process="host:2")

    assert set(Heartbeat.objects.values_list("role", "process")) == {
        ("relay", "host:1"),
        ("urgent", "host:2"),
    }


def test_each_role_is_told_in_its_own_words_and_on_a_live_refresh(client, staff, owner):
    heard("urgent", "imports", "scheduler")
    client.force_login(staff)
    refreshed = client.get("/alerts/", headers={"HX-Request": "true"})
    assert "The models worker and the relay are down" in notice(refreshed)
    assert "/status/" in notice(refreshed)
    assert "#outage" in re.search(r'hx-select-oob="([^"]*)"', refreshed.text)[1]

    client.force_login(owner)
    told = notice(client.get("/my-buildings/"))
    assert "may be out of date. Messages are held up" in told
    assert not re.search("worker|relay|href|hidden", told)

    heard(*ROLES)
    assert " hidden>" in notice(client.get("/my-buildings/"))


@pytest.mark.parametrize(
    ("trouble", "verdict"),
    [
        (lambda: job(at=NOW - 2 * DAY), "Everything is running"),
        (job, "1 job failed in the last day"),
        (lambda: job("watch", "queued", NOW - HOUR), "The urgent queue is 1 h behind"),
        (lambda: Heartbeat.objects.filter(role="scheduler").delete(), "The scheduler is down"),
        (lambda: send(make_building(), NOW - 2 * DAY, NOW - DAY), "No building is sending readings"),
    ],
    ids=["old failure", "failure", "backlog", "scheduler", "readings"],
)
def test_the_page_opens_with_what_is_wrong(admin_client, trouble, verdict):
    heard(*ROLES)
    trouble()

    assert verdict in admin_client.get("/status/").text


def test_a_failed_job_shows_its_error_and_is_tried_again_once(client, staff):
    failed = job(building=make_building(), attempt=3, error="ValueError: <b>no</b>")
    client.force_login(staff)
    assert "ValueError: &lt;b&gt;no" in client.get("/status/").text

    client.post(f"/status/jobs/{failed.pk}/retry/")
    Job.objects.filter(state="queued").update(state="done", attempt=1)
    again = client.post(f"/status/jobs/{failed.pk}/retry/", follow=True).text

    assert "already tried again" in again
    assert "No job has failed" in again
    assert list(Job.objects.values_list("state", "building__site")) == [
        ("done", "office"),
        ("retried", "office"),
    ]


def test_trying_all_again_joins_equal_jobs(admin_client):
    for kind in ("watch", "watch", "count promises", "of an older version"):
        job(kind, attempt=3)

    admin_client.post("/status/jobs/retry/")

    assert sorted(Job.objects.exclude(state="retried").values_list("kind", flat=True)) == [
        "count promises",
        "watch",
    ]


def test_the_metrics_hold_the_figures_and_do_not_grow_with_the_portfolio(client, staff):
    when_empty = metrics(client, staff)
    heard("urgent", at=NOW - 5 * SECOND)
    heard("urgent", at=NOW - 9 * SECOND, process="host:2")
    for site, end in [("silent", NOW - DAY), ("reporting", NOW - HOUR)]:
        send(make_building(site), end - HOUR, end)
    Job.objects.all().delete()
    for state, at in [("queued", NOW - HOUR), ("queued", NOW), ("running", NOW - DAY), ("failed", NOW)]:
        job(state=state, at=at)
    for state in ("waiting", "failed", "sent"):
        Message.objects.create(
            state=state, priority=0, queued_at=NOW - 7 * SECOND, due_at=NOW, expires_at=NOW
        )

    found = metrics(client, make_user("monitoring", "staff"))

    expected = {
        ("processes", "urgent"): 2,
        ("processes", "models"): 0,
        ("heartbeat_age_seconds", "urgent"): 5,
        ("jobs_waiting", "models"): 2,
        ("jobs_waiting", "urgent"): 0,
        ("jobs_running", "models"): 1,
        ("jobs_failed", "models"): 1,
        ("job_wait_seconds", "models"): 3600,
        ("buildings_live",): 2,
        ("buildings_silent",): 1,
        ("reading_age_seconds",): 3600,
        ("messages_waiting",): 1,
        ("messages_failed",): 1,
        ("message_wait_seconds",): 7,
    }
    assert {key: found[key] for key in expected} == expected
    assert found["database_bytes",] > 100_000
    assert math.isnan(found["heartbeat_age_seconds", "relay"])
    assert found.keys() == when_empty.keys()


def test_the_manual_names_every_metric_and_no_other(client, staff):
    manual = (Path(__file__).parents[3] / "docs" / "status.md").read_text()

    assert set(re.findall(r"flexdesk_(\w+)", manual)) == {name for name, *_ in metrics(client, staff)}


def test_a_missed_gate_shows_as_overdue_and_then_as_late(world, as_, clock):
    client, staff, draft = as_("staff"), world.people["staff"], world.draft
    world.mill.schedules.filter(pk=draft.pk).update(gate_at=NOW - HOUR)
    assert metrics(client, staff)["gates_overdue", "schedule"] == 1
    assert "Not frozen after the gate: 1 draft" in client.get("/status/").text

    world.mill.schedules.filter(pk=draft.pk).update(frozen_at=NOW)

    assert "Partly frozen late" in client.get("/schedule/", {"day": draft.day}).text
    headers = {"Authorization": f"Bearer {issue_token(staff, now=NOW)}"}
    for route in ("buildings/mill-7", "portfolio"):
        days = {"from": draft.day - DAY, "to": draft.day}
        rows = client.get(f"/api/v1/{route}/schedule/", days, headers=headers).json()["results"]
        assert [row["late"] for row in rows] == [False] * 24 + [True] * 24
