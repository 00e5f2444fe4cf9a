from axe_playwright_python.sync_playwright import Axe

from tests.portal.pages.world import page_urls

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 700}
# A theme changes only colours, so the second look at a page needs only these rules.
COLOUR_RULES = {"runOnly": ["color-contrast", "link-in-text-block"]}


def serious_findings(page, options):
    # Scripts hear of a new theme or width only with the next frame.
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_function("() => !document.querySelector('.chart:not([data-drawn])')")
    violations = Axe().run(page, options={"resultTypes": ["violations"]} | options).response["violations"]
    return [
        f"{page.url}: {violation['id']}: {violation['nodes'][0]['html']}"
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]


def test_every_page_is_accessible_in_both_themes_and_fits_a_phone(page, sign_in, world, client, problems):
    client.force_login(world.people["admin"])
    urls = page_urls(world, client)
    assert {"home", "my-buildings", "sign-in", "status"} <= set(urls)
    sign_in("admin")

    for url in urls.values():
        page.set_viewport_size(PHONE)
        page.emulate_media(color_scheme="light")
        page.goto(url)
        problems += serious_findings(page, {})
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            problems.append(f"{url} is wider than a phone")
        page.set_viewport_size(DESKTOP)
        page.emulate_media(color_scheme="dark")
        problems += serious_findings(page, COLOUR_RULES)
