"""Asking axe about the page that is open."""

from axe_playwright_python.base import AXE_SCRIPT

# A theme changes only colours, so the second look at a page needs only these rules.
COLOUR_RULES = ["color-contrast", "link-in-text-block"]
_SERIOUS_FINDINGS = """async (options) => (await axe.run({resultTypes: ["violations"], ...options})).violations
    .filter((each) => ["serious", "critical"].includes(each.impact))
    .map((each) => `${location.href}: ${each.id}: ${each.nodes[0].html}`)"""


def wait_until_drawn(page):
    # Scripts hear of a new theme or width only with the next frame.
    page.evaluate("() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    page.wait_for_function("() => !document.querySelector('.chart:not([data-drawn])')")


def serious_findings(page, rules=None):
    wait_until_drawn(page)
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    return page.evaluate(_SERIOUS_FINDINGS, {"runOnly": rules} if rules else {})
