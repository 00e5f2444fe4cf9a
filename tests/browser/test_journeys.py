import pytest
from playwright.sync_api import expect

from buildings.alerts.models import Alert

CHART = "#chart-capacity"
X_RANGE = f"document.querySelector('{CHART}').layout.xaxis.range"


def refresh(page):
    """Do what the timer does every half minute."""
    page.locator("#content").dispatch_event("refresh")


@pytest.mark.parametrize(
    ("role", "heading"), [("admin", "Portfolio"), ("staff", "Portfolio"), ("owner", "My buildings")]
)
def test_each_role_sees_a_chart_and_acknowledges_an_alert(page, sign_in, world, role, heading):
    sign_in(role)
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)
    expect(page.locator(f"{CHART} .legend")).to_contain_text("Scheduled")
    widths = [line.bounding_box()["width"] for line in page.locator(f"{CHART} .scatterlayer .js-line").all()]
    assert 0.7 < max(widths) / page.locator(CHART).bounding_box()["width"] < 1

    row = page.get_by_role("listitem").filter(has=page.locator(f'a[href="{world.url("alert")}"]'))
    row.get_by_role("button", name="Acknowledge").click()

    expect(row).to_contain_text("Acknowledged")
    assert Alert.objects.get(pk=world.alert.pk).acknowledged_by == world.people[role]


def test_staff_override_a_draft(page, sign_in, world):
    sign_in("staff")
    page.goto(f"/schedule/?day={world.draft.day}")
    page.get_by_role("link", name="Old Mill").click()
    page.get_by_label("Promise, kW").fill("42")
    page.get_by_label("Reason").fill("Generator service")
    page.get_by_role("button", name="Override the draft").click()

    expect(page.locator("#overrides")).to_contain_text("Generator service")
    world.draft.refresh_from_db()
    assert set(world.draft.scheduled_kw) == {42}


def test_a_refresh_brings_new_figures_and_keeps_zoom_scroll_and_focus(page, sign_in, world):
    sign_in("staff")
    page.locator(f"{CHART}[data-drawn]").wait_for()
    whole = page.evaluate(X_RANGE)
    page.get_by_role("button", name="3 days").click()
    three_days = page.evaluate(X_RANGE)
    page.locator(CHART).hover()
    page.locator(f'{CHART} [data-title="Zoom in"]').click()
    zoomed = page.evaluate(X_RANGE)
    page.get_by_role("link", name="All alerts").focus()
    page.evaluate("scrollTo(0, 150)")
    for schedule in world.mill.schedules.all():
        schedule.scheduled_kw = schedule.scheduled_kw + 9000
        schedule.save()

    refresh(page)
    page.wait_for_function(f"() => document.querySelector('{CHART}').data.some(trace => trace.y[30] > 9000)")

    assert page.evaluate(X_RANGE) == zoomed
    assert whole != three_days != zoomed
    assert page.evaluate("scrollY") == 150
    expect(page.get_by_role("link", name="All alerts")).to_be_focused()


def test_a_refresh_says_when_it_fails_and_leaves_when_signed_out(page, sign_in, problems):
    sign_in("staff")
    page.locator(f"{CHART}[data-drawn]").wait_for()
    page.context.set_offline(True)
    refresh(page)
    expect(page.get_by_role("alert")).to_contain_text("may be out of date")
    problems.clear()  # The browser reports the failed request.

    page.context.set_offline(False)
    page.context.clear_cookies()
    refresh(page)
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_the_resource_form_shows_only_the_fields_of_its_kind(page, sign_in, world):
    sign_in("admin")
    page.goto(world.url("admin-resource"))
    expect(page.get_by_label("Stored energy")).to_be_hidden()
    page.get_by_label("Kind").select_option("battery")
    expect(page.get_by_label("Stored energy")).to_be_visible()
