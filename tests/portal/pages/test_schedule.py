from datetime import UTC, datetime

import numpy as np
import pytest

from buildings.schedules.models import Schedule
from tests.factories import HOUR, scheduled_building
from tests.portal.pages.reading import csv_rows


def override_of(draft, **changes):
    period = {"start": (draft.start + 9 * HOUR).isoformat(), "end": (draft.start + 11 * HOUR).isoformat()}
    return period | {"kw": "500", "reason": "Open day", "seen_version": 1} | changes


def test_it_opens_on_tomorrow(as_):
    response = as_("staff").get("/schedule/")

    assert "Schedule for Thu 12 Jun" in response.text
    assert "2 drafts open" in response.text


def test_an_override_changes_its_hours_and_shows_in_history_and_risk(world, as_):
    response = as_("staff").post(world.url("schedule-detail"), override_of(world.draft), follow=True)
    world.draft.refresh_from_db()

    assert np.flatnonzero(world.draft.scheduled_kw == 500).tolist() == [9, 10]
    assert "09:00 to 11:00 BST" in response.text
    assert "Open day" in response.text
    assert response.context["exposure"].above_firm_kw == pytest.approx(500 - world.draft.firm_kw[9:11].min())


def test_a_bad_override_says_why_and_changes_nothing(world, as_):
    for changes, cause in [
        ({"reason": " "}, "This field is required"),
        ({"kw": "nan"}, "Enter a number"),
        ({"kw": "-1"}, "Enter a number from 0"),
        ({"end": (world.draft.start + HOUR).isoformat()}, "end after it starts"),
        ({"seen_version": 0}, "Someone else has just changed"),
    ]:
        assert (
            cause in as_("staff").post(world.url("schedule-detail"), override_of(world.draft, **changes)).text
        )
    assert not world.draft.overrides.exists()


def test_an_override_sent_after_the_gate_is_refused(world, as_, clock):
    clock.move_to(world.draft.gate_at)
    response = as_("staff").post(world.url("schedule-detail"), override_of(world.draft))

    assert "can no longer be changed" in response.text
    assert "Override the draft" not in response.text


def test_freezing_a_day_asks_first_and_freezes_only_that_day(world, as_):
    client, frozen = as_("staff"), Schedule.objects.filter(frozen_by=world.people["staff"])

    assert "Freeze 2 drafts" in client.get(world.url("schedule-freeze-day")).text
    assert not frozen.exists()
    client.post(world.url("schedule-freeze-day"))
    assert [schedule.day for schedule in frozen.all()] == [world.draft.day] * 2


def test_a_schedule_frozen_long_after_its_gate_says_late(world, as_):
    Schedule.objects.filter(pk=world.draft.pk).update(frozen_at=world.draft.gate_at + HOUR)

    assert ">Late<" in as_("staff").get("/schedule/", {"day": world.draft.day}).text


def test_the_export_of_a_25_hour_day_names_each_hour_by_its_offset(client, admin, clock):
    now = datetime(2025, 10, 24, 12, tzinfo=UTC)
    clock.move_to(now)
    scheduled_building(now=now)
    client.force_login(admin)
    response = client.get("/schedule/", {"day": "2025-10-26", "download": "schedule"})
    rows = csv_rows(response)

    assert response["Content-Disposition"] == 'attachment; filename="schedule-2025-10-26.csv"'
    assert len(rows) == 25
    assert [row["timestamp"] for row in rows[1:3]] == [
        "2025-10-26T01:00:00+01:00",
        "2025-10-26T01:00:00+00:00",
    ]
    assert {(row["status"], row["actual_kw"]) for row in rows} == {("draft", "")}
