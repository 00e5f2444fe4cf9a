"""Checks on single fields, shared by forms, the API and file readers."""

import math
import re
from difflib import get_close_matches
from functools import cache
from zoneinfo import available_timezones

from django.core.exceptions import ValidationError

from buildings.errors import InputError

# What these columns hold is settled, so no control or zone may take their names.
OWN_COLUMNS = ("timestamp", "kw", "w", "flexible_kw", "temp_c", "humidity_pct", "solar_wm2", "wind_ms")
PORTFOLIO_SITE = "portfolio"  # Names the total in exports and backtests.
_SITE = re.compile(r"\w([\w. -]{0,78}\w)?")


@cache
def timezone_names() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def validate_timezone(name: str) -> None:
    if name not in timezone_names():
        near = get_close_matches(name, sorted(timezone_names()), n=1) or ["Europe/London"]
        raise ValidationError(f"Unknown time zone {name!r}. Use an IANA name, such as {near[0]}.")


def check_timezone(name: str) -> None:
    try:
        validate_timezone(name)
    except ValidationError as error:
        raise InputError(error.messages[0]) from None


def validate_site(site: str) -> None:
    if site.lower() == PORTFOLIO_SITE:
        raise ValidationError(f"The site id {site!r} is kept for the portfolio's total. Choose another.")
    if not _SITE.fullmatch(site):
        raise ValidationError(
            f"The site id {site!r} cannot be used. Use up to 80 letters, digits and underscores, "
            "with dots, hyphens or spaces only between them."
        )


def plain_id(text: str) -> str:
    """Suppliers write one meter id in either case, with spaces or without."""
    return "".join(text.split()).upper()


def validate_amount(amount: float) -> None:
    if not (math.isfinite(amount) and 0 <= amount <= 1e9):
        raise ValidationError("Enter a number from 0 to 1,000,000,000.")


def check_amount(amount: float) -> None:
    try:
        validate_amount(amount)
    except ValidationError as error:
        raise InputError(error.messages[0]) from None


def validate_positive(amount: float) -> None:
    if not 0 < amount <= 1e9:
        raise ValidationError("Enter a number above 0, or leave it blank.")


def plain_column(name: str) -> str:
    """Headings match whatever their case and spacing."""
    return " ".join(name.split()).casefold()


def validate_column(name: str) -> None:
    if plain_column(name) in OWN_COLUMNS:
        raise ValidationError(f"Flexdesk reads {name} as the building's own. Give the column another name.")
