import re

import pytest

from buildings.nominations.catch_up import nominate_due
from buildings.nominations.models import Nomination
from tests.factories import HOUR, NOW, scheduled_building
from tests.portal.pages.reading import csv_rows, traces_in


@pytest.fixture
def building(db):
    return scheduled_building(days=24, replay_days=1)


@pytest.fixture
def first(building):
    building.resources.update(reviewed_at=NOW)
    nominate_due(NOW)
    return Nomination.objects.first()


def test_without_a_reviewed_resource_the_page_says_what_to_do(admin_client, building):
    assert "Review the resources" in admin_client.get("/nominations/").text


def test_revenue_and_risk_are_shown_beside_the_firm_figure_and_exported(admin_client, first):
    response = admin_client.get("/nominations/")
    traces = traces_in(response, "payment")
    rows = csv_rows(admin_client.get("/nominations/?download=nominations"))

    assert traces["90% firm"]["x"] == [pytest.approx(first.firm_kw, abs=0.001)]
    assert traces["Suggested"]["y"] == [pytest.approx(max(traces["Expected revenue"]["y"]), rel=0.002)]
    assert traces_in(response, "chance")["Chance of falling short"]["y"][-1] == 100
    assert [(row["first_day"], row["status"]) for row in rows] == [("2025-06-12", "draft")] * 6
    assert (rows[0]["window"], float(rows[0]["nominated_kw"])) == ("00:00 to 04:00", first.kw)
    assert f'href="/nominations/{first.pk}/"' in admin_client.get("/schedule/").text
    assert csv_rows(admin_client.get("/schedule/?download=nominations")) == rows


def test_staff_accept_and_override_until_the_gate(admin_client, first, clock):
    url = f"/nominations/{first.pk}/"
    seen = re.search(r'name="seen" value="([^"]*)">Accept 6', admin_client.get(url).text)[1]
    change = {"kw": 50, "reason": "<b>Storm</b>", "seen_version": 1}

    assert (
        "Accepted 6 suggestions"
        in admin_client.post("/nominations/accept/", {"seen": seen}, follow=True).text
    )
    assert "no longer there" in admin_client.post("/nominations/accept/", {"seen": "1:x"}, follow=True).text
    assert "Someone else has just changed" in admin_client.post(url, change).text
    response = admin_client.post(url, change | {"seen_version": 2}, follow=True)
    assert "&lt;b&gt;Storm" in response.text
    assert traces_in(response, "payment")["Nominated"]["x"] == [50]

    clock.shift(2 * HOUR)
    assert "can no longer be changed" in admin_client.post(url, change | {"seen_version": 3}).text
    nominate_due(NOW + 2 * HOUR)
    text = admin_client.get(url).text
    assert "Frozen late" in text
    assert "Override the suggestion" not in text
