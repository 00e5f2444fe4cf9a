import pytest
from django.utils import timezone
from playwright.sync_api import expect

from tests.buildings.appliances.kitchen import cycling, empty_building
from tests.buildings.imports.files import csv_of
from tests.factories import HOUR, make_user, run_jobs


@pytest.fixture
def world(browser, transactional_db):
    """A building with no meter of its own, no appliance and no resource."""
    make_user("admin", "admin")
    return empty_building()


def test_an_admin_adds_an_appliance_imports_its_file_and_sees_its_flexibility_scheduled(page, sign_in, world):
    def press(name, role="link"):
        page.get_by_role(role, name=name, exact=True).first.click()

    def let_the_workers_finish(heading):
        expect(page.get_by_role("heading", name=heading)).to_be_visible()
        run_jobs(timezone.now())

    hour = timezone.now().replace(minute=0, second=0, microsecond=0)
    in_watts = csv_of(cycling(hour - 40 * HOUR, hour, 0.24), "Time (UTC),Power (W)", zone="UTC", times=1000)
    sign_in("admin")
    page.goto("/buildings/kitchen/")
    press("Appliances")
    press("Add an appliance")
    page.get_by_label("Name").fill("Fish fridge")
    expect(page.get_by_label("Longest off time")).to_be_hidden()
    page.get_by_label("Type").select_option("fridge")
    expect(page.get_by_label("Class")).to_have_value("both")
    expect(page.get_by_label("Longest off time")).to_have_value("20")
    page.get_by_label("Longest off time").fill("30")
    page.get_by_label("Energy that comes back").fill("0")
    press("Save", "button")

    press("Import its file")
    page.get_by_label("Drop a file").set_input_files(
        {"name": "plug.csv", "mimeType": "text/csv", "buffer": in_watts}
    )
    press("Preview", "button")
    let_the_workers_finish("Reading the file")
    press("Import", "button")
    let_the_workers_finish("Storing the readings")
    press("Open the appliance")
    expect(page.locator("#cycles .figures")).to_contain_text("OFF for20 min")
    press("Appliances")
    expect(page.locator("#chart-flexibility .legend")).to_contain_text("Fish fridge, shed")
    expect(page.locator("#appliances")).to_contain_text("W for 30 min")

    press("See the building\N{RIGHT SINGLE QUOTATION MARK}s schedule")
    expect(page.locator("#chart-capacity .legend")).to_contain_text("Scheduled")
    expected_kw = page.evaluate(
        "document.querySelector('#chart-capacity').data.find(trace => trace.name === 'Expected').y.at(-30)"
    )
    assert expected_kw == pytest.approx(0.04, rel=0.15)  # Its mean 80 W, for half of an hour's call.
    assert world.schedules.last().resource.kind == "appliances"
