import pytest
from django.utils import timezone
from playwright.sync_api import expect

from buildings.schedules import planning
from buildings.schedules.models import Schedule
from tests.browser.accessibility import serious_findings
from tests.browser.uploading import preview_file
from tests.buildings.imports.files import csv_of
from tests.factories import DAY, make_user, office_load, run_jobs


@pytest.fixture
def world(browser, transactional_db, monkeypatch):
    """An admin, and nothing else."""
    monkeypatch.setattr(planning, "REPLAY_DAYS", 2)
    make_user("admin", "admin")


def test_the_pages_lead_a_new_admin_to_a_schedule_within_the_resources_limits(page, sign_in, problems):
    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    export = csv_of(office_load(hour - 21 * DAY, hour), "Time (UTC),Power (kW)", zone="UTC")
    sign_in("admin")
    problems += serious_findings(page)

    page.get_by_role("link", name="Add a building").click()
    page.get_by_label("Name", exact=True).fill("Old Mill")
    page.get_by_label("Site id").fill("mill")
    page.get_by_label("Time zone").select_option("Europe/London")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="What can Old Mill curtail?")).to_be_visible()
    problems += serious_findings(page)

    page.get_by_role("link", name="Portfolio").click()  # Whoever wanders off is led on from here too.
    page.get_by_role("link", name="Review its resource").click()
    page.get_by_label("Rated power").fill("40")
    page.get_by_role("button", name="Save as reviewed").click()
    page.get_by_role("link", name="Import a file").click()
    preview_file(page, "a.csv", export)
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("heading", name="Storing the readings")).to_be_visible()
    run_jobs(timezone.now())
    page.get_by_role("link", name="See the schedule").click()

    expect(page.locator("#chart-capacity .legend")).to_contain_text("Scheduled")
    assert {(each.expected_kw.max(), each.indicative) for each in Schedule.objects.all()} == {(40, False)}
