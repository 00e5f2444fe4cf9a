import re

import pytest

from tests.browser.accessibility import COLOUR_RULES, serious_findings, wait_until_drawn
from tests.portal.pages.world import page_urls

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 700}


def content_of(client, url):
    main = re.search(r"<main.*</main>", client.get(url).text, re.DOTALL)[0]
    return re.sub(r'name="csrfmiddlewaretoken" value="\w+"', "", main)


@pytest.mark.parametrize("role", ["admin", "staff", "owner"])
def test_every_page_is_accessible_in_both_themes_and_fits_a_phone(
    page, sign_in, world, client, problems, role
):
    client.force_login(world.people[role])
    urls = page_urls(world, client)
    assert {"my-buildings", "building", "sign-in"} <= set(urls)
    as_admins = set()  # Axe has judged these already. The menu around them is judged on the other pages.
    if role != "admin":
        contents = {url: content_of(client, url) for url in urls.values()}
        client.force_login(world.people["admin"])
        as_admins = {url for url, content in contents.items() if content == content_of(client, url)}
    sign_in(role)

    for url in urls.values():
        page.set_viewport_size(PHONE)
        page.emulate_media(color_scheme="light")
        page.goto(url)
        wait_until_drawn(page)
        if page.evaluate("document.documentElement.scrollWidth") > PHONE["width"]:
            problems.append(f"{url} is wider than a phone")
        if url not in as_admins:
            problems += serious_findings(page)
            page.set_viewport_size(DESKTOP)
            page.emulate_media(color_scheme="dark")
            problems += serious_findings(page, COLOUR_RULES)
