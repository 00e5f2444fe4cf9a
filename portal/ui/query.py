"""Reading filters from the address. A value that cannot be used counts as not given."""

from collections.abc import Container
from datetime import date

from django.http import HttpRequest

from buildings.metering.limits import EARLIEST, LATEST


def asked_text(request: HttpRequest, name: str) -> str:
    return request.GET.get(name, "").replace("\0", "").strip()[:200]


def asked_choice(request: HttpRequest, name: str, choices: Container[str], default: str = "") -> str:
    text = asked_text(request, name)
    return text if text in choices else default


def asked_day(request: HttpRequest, name: str = "day") -> date | None:
    try:
        day = date.fromisoformat(asked_text(request, name))
    except ValueError:
        return None
    return day if EARLIEST.date() <= day < LATEST.date() else None
