import pyotp

from tests.browser.accessibility import serious_findings
from tests.factories import PASSWORD


def test_an_invited_person_chooses_a_password_and_must_set_up_a_second_factor(page, sign_in, problems):
    sign_in("admin")
    page.goto("/admin/people/new/")
    page.get_by_label("Username").fill("kim")
    page.get_by_role("button", name="Save").click()
    page.wait_for_load_state()
    link = page.locator("#link").inner_text()
    assert link.startswith("http://")
    page.goto("/admin/people/rules/")
    page.get_by_label("Who must use a second factor").select_option("everyone")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("An admin requires this of you.").wait_for()
    page.get_by_role("button", name="Sign out").click()

    page.goto(link)
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    page.get_by_role("button", name="Save").click()
    page.get_by_text("Your password is saved").wait_for()
    sign_in("kim")
    page.wait_for_function("() => document.querySelector('.qr-code').naturalWidth > 100")
    page.get_by_label("Your password").fill(PASSWORD)
    page.get_by_label("Code", exact=True).fill(
        pyotp.TOTP(page.locator("#key").inner_text().replace(" ", "")).now()
    )
    page.get_by_role("button", name="Turn it on").click()
    recovery_code = page.locator("#codes").inner_text().split()[0]
    page.get_by_role("button", name="Sign out").click()

    page.get_by_label("Username").fill("kim")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_label("Code", exact=True).fill(recovery_code)
    problems += serious_findings(page)
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Account", exact=True).click()
    page.get_by_text("9 left").wait_for()


def test_the_policy_lets_a_chart_be_saved_and_stops_an_inline_script(page, sign_in, problems):
    sign_in("staff")
    page.locator(".chart[data-drawn]").first.hover()
    with page.expect_download() as saved:
        page.locator(".modebar-btn[data-title^='Download']").first.click()
    assert saved.value.path().read_bytes().startswith(b"\x89PNG")
    assert problems == []

    with page.expect_console_message():
        page.evaluate(
            "document.head.appendChild(document.createElement('script')).text = 'window.ran = true'"
        )
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in problems.pop()
