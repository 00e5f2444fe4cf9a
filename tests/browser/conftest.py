"""Real Chromium against a live server, at the real date."""

import os
import shutil

import pytest
from django.utils import timezone
from playwright.sync_api import expect, sync_playwright

from tests.factories import PASSWORD
from tests.portal.pages.world import make_world

expect.set_options(timeout=30_000)

_NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"]
_HOW_TO_GET_IT = (
    "Chromium was not found. Install it (apt install chromium, or .venv/bin/playwright install chromium), "
    "or set FLEXDESK_CHROMIUM to its path."
)


def _find_chromium(playwright):
    chosen = os.environ.get("FLEXDESK_CHROMIUM")
    candidates = [chosen] if chosen else [*_NAMES, playwright.chromium.executable_path]
    return next(filter(None, map(shutil.which, candidates)), None)


@pytest.fixture(scope="module")
def browser():
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop running in this thread, which Django takes for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        path = _find_chromium(playwright)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(_HOW_TO_GET_IT)
        with playwright.chromium.launch(executable_path=path) as chromium:
            yield chromium


@pytest.fixture
def world(browser, transactional_db):
    now = timezone.now()
    return make_world(now.replace(minute=now.minute // 10 * 10, second=0, microsecond=0))  # Tests share it.


@pytest.fixture
def problems():
    """Console errors, and requests to other hosts. Any that are left at the end fail the test."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(browser, live_server, world, problems):
    def note_other_host(request):
        if not request.url.startswith((f"{live_server.url}/", "data:", "blob:")):
            problems.append(f"Asked for {request.url}")

    with browser.new_context(base_url=live_server.url) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", note_other_host)
        yield page


@pytest.fixture
def sign_in(page):
    def by_keyboard(username):
        page.goto("/")
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Sign out").wait_for()

    return by_keyboard
