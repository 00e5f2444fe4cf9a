"""The small pieces of HTML that table cells are made of. All of them escape their text."""

from collections.abc import Callable, Iterable
from typing import Any

from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from buildings.portfolio.models import Building
from portal.ui.formatting import number
from portal.ui.tables import Column

# One tone for each status word, on every page. Any other word is neutral.
_TONES = {
    "bad": (
        "shortfall",
        "failed",
        "open",
        "under-delivery",
        "uncovered event",
        "silent connection",
        "refused event",
        "declined",
        "short",
        "beyond limits",
        "failing",
        "silent",
        "refused",
        "problem",
        "down",
    ),
    "warn": (
        "silent meter",
        "stuck meter",
        "dead meter",
        "fallback",
        "model drift",
        "late",
        "frozen late",
        "partly frozen late",
        "below schedule",
        "outage",
        "no answer yet",
        "stale",
        "too little",
        "needs test days",
        "no advice",
        "partly taken",
        "not mapped",
    ),
    "good": (
        "on schedule",
        "resolved",
        "done",
        "sent",
        "reviewed",
        "frozen",
        "active",
        "reporting",
        "accepted",
        "on target",
        "within limits",
        "enough",
        "ready",
        "connected",
        "up",
        "taken",
        "sent",
    ),
    "info": (
        "surplus",
        "draft",
        "acknowledged",
        "running",
        "overridden",
        "simulated",
        "in an event",
        "coming",
        "recovering",
        "proposed",
        "ramping",
    ),
}
_TONE_OF = {word: tone for tone, words in _TONES.items() for word in words}


def badge(word: str) -> SafeString:
    return format_html('<span class="badge {}">{}</span>', _TONE_OF.get(word.lower(), ""), word.capitalize())


def badges(words: Iterable[str]) -> SafeString:
    return format_html_join(" ", "{}", ((badge(word),) for word in words))


def link(text: object, route: str, *arguments: object) -> SafeString:
    return format_html('<a href="{}">{}</a>', reverse(route, args=arguments), text)


def building_link(building: Building) -> SafeString:
    return link(building.name, "building", building.site)


def with_detail(main: object, detail: object) -> SafeString:
    return format_html("{}<small>{}</small>", main, detail) if detail else format_html("{}", main)


def deviation(kw: float | None) -> SafeString:
    is_short = kw is not None and kw < 0
    return format_html('<span class="{}">{}</span>', "short" if is_short else "", number(kw, signed=True))


def post_button(
    text: str, route: str, *arguments: object, sends: tuple[str, str] | None = None
) -> SafeString:
    """Submit the layout's shared form, which carries the CSRF token and the way back. `sends` adds a field."""
    field = format_html(' name="{}" value="{}"', *sends) if sends else ""
    url = reverse(route, args=arguments)
    return format_html('<button class="small" form="post" formaction="{}"{}>{}</button>', url, field, text)


def link_button(text: str, route: str, *arguments: object) -> SafeString:
    return format_html('<a class="button small" href="{}">{}</a>', reverse(route, args=arguments), text)


def building_columns(building_of: Callable[[Any], Building], *, shown: bool = True) -> list[Column]:
    """The site id for the download, and the linked name for the page."""
    return [
        Column("", "site", lambda row: building_of(row).site),
        Column(
            "Building" if shown else "", "building", building_of, lambda row: building_link(building_of(row))
        ),
    ]
