from tests.browser.accessibility import COLOUR_RULES, serious_findings


def test_an_owner_makes_a_token_and_tries_a_route(page, sign_in, problems):
    sign_in("owner")
    page.get_by_role("link", name="Account", exact=True).click()
    page.get_by_role("link", name="API and tokens").click()
    page.get_by_role("link", name="Add token").click()
    page.get_by_label("What it is for").fill("Trying")
    page.get_by_label("It may").select_option("read")
    page.get_by_role("button", name="Make the token").click()
    token = page.locator("#token").inner_text()

    page.get_by_role("link", name="API reference").click()
    page.locator(".auth-wrapper .authorize").click()
    page.locator(".modal-ux input").fill(token)
    page.locator(".modal-ux .authorize").click()
    page.locator(".modal-ux .btn-done").click()
    problems += serious_findings(page, [*COLOUR_RULES, "nested-interactive"])
    page.locator(".opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()

    assert '"Old Mill"' in page.locator(".live-responses-table .highlight-code").inner_text()
