import pytest
from django.utils import timezone
from playwright.sync_api import expect

from buildings.schedules import planning
from tests.browser.uploading import preview_file
from tests.buildings.imports.files import csv_of
from tests.factories import DAY, make_building, make_user, office_load, run_jobs


@pytest.fixture
def world(browser, transactional_db, monkeypatch):
    """An owner whose one building has no readings."""
    monkeypatch.setattr(planning, "REPLAY_DAYS", 2)
    building = make_building("mill", name="Old Mill")
    make_user("owner", "owner", [building.site])
    return building


def test_an_owner_uploads_corrects_confirms_sees_the_schedule_and_undoes(page, sign_in, world):
    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    in_watts = csv_of(office_load(hour - 21 * DAY, hour), "Time (UTC),Power (kW)", zone="UTC", times=1000)
    sign_in("owner")
    page.goto("/buildings/mill/")
    page.get_by_role("link", name="Import a file").click()
    preview_file(page, "mill.csv", in_watts)
    expect(page.locator(".figures")).to_contain_text("MW on average")

    page.get_by_label("Unit").select_option("W")
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    page.get_by_role("button", name="Preview again").click()
    expect(page.get_by_role("heading", name="Reading the file")).to_be_visible()
    run_jobs(timezone.now())
    expect(page.locator(".figures")).to_contain_text("kW on average")
    expect(page.locator("#chart-total .legend")).to_contain_text("In this file")
    assert not world.meters.exists()

    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("heading", name="Storing the readings")).to_be_visible()
    run_jobs(timezone.now())
    page.get_by_role("link", name="See the schedule").click()
    expect(page.locator("#chart-capacity .legend")).to_contain_text("Scheduled")
    assert 80 < world.schedules.last().expected_kw.max() < 250

    page.get_by_role("navigation", name="Main").get_by_role("link", name="Import").click()
    page.get_by_role("link", name="Undo").click()
    page.get_by_role("button", name="Undo the import").click()
    expect(page.locator("#imports")).to_contain_text("Undone")
    page.get_by_role("link", name="Old Mill").click()
    expect(page.get_by_role("heading", name="No readings yet")).to_be_visible()
    assert not world.schedules.exists()
