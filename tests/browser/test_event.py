from decimal import Decimal

import pytest
import time_machine
from playwright.sync_api import expect

from buildings.events.models import Event
from buildings.settlements.catch_up import settle_due
from tests.buildings.events.portfolio import START, make_offices, meter
from tests.factories import DAY, HOUR, NOW, make_user


@pytest.fixture
def clock():
    with time_machine.travel(NOW) as traveller:
        yield traveller


@pytest.fixture
def world(browser, transactional_db, clock):
    offices = make_offices(2)
    make_user("staff", "staff")
    make_user("owner", "owner", [offices[0].site])
    return offices


def figure(page, label):
    text = (
        page.locator(".figures > div")
        .filter(has=page.get_by_text(label, exact=True))
        .locator("dd")
        .inner_text()
    )
    return Decimal(text.split()[0].lstrip("$"))


def test_from_a_new_event_through_an_owners_acceptance_to_the_statement(page, sign_in, world, clock):
    def become(username):
        page.context.clear_cookies()
        sign_in(username)

    def press(name, role="link"):
        page.get_by_role(role, name=name).first.click()

    become("staff")
    press("Events")
    press("New event")
    page.get_by_label("Start").fill("2025-06-11T14:00")
    page.get_by_label("End").fill("2025-06-11T16:00")
    page.get_by_label("Target, kW").fill("80")
    press("Create the event", "button")
    press("Call 2 buildings", "button")
    expect(page.locator(".verdict")).to_contain_text("Covered, with 2 answers to come")

    become("owner")
    expect(page.locator("#asked")).to_contain_text("Office-A: cut 40 kW")
    press("Accept", "button")
    expect(page.locator("#asked")).to_contain_text("Accepted")

    cuts, event = [(START, START + 2 * HOUR, 50)], Event.objects.get()
    clock.move_to(START + HOUR)
    meter(world[0], START + HOUR, cuts)
    press("Office-A: cut 40 kW")
    expect(page.locator(".verdict.good")).to_contain_text("of 40 kW")
    expect(page.locator("#chart-delivery .legend")).to_contain_text("Baseline")

    clock.move_to(START + DAY)
    for office in world:
        meter(office, START + DAY, cuts)
    settle_due(START + DAY)
    page.reload()
    press("Open the report")
    press("Statement")
    expect(page.get_by_role("heading", level=1)).to_have_text("Statement for June 2025")
    expect(page.locator("main")).not_to_contain_text("Office-B")
    owed = figure(page, "Total")
    assert owed == pytest.approx(100 * event.terms.payments.energy_per_kwh * Decimal("0.7"), abs=3)

    clock.move_to(START + 21 * DAY)
    become("staff")
    page.goto(f"/events/{event.pk}/report/")
    press("Statement")
    press("Make final")
    press("final", "button")
    expect(page.locator("#heading")).to_contain_text("Final")
    expect(page.locator("#buildings")).to_contain_text(str(owed))
