"""Reading settings from the environment, with a message for a value that cannot be used."""

import math
import os
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any

import environ
from django.core.exceptions import ImproperlyConfigured

_DATABASE_SCHEMES = ("postgres:", "postgresql:", "psql:", "pgsql:", "sqlite:")


def positive_seconds(variable: str, default: float) -> float:
    text = os.environ.get(variable) or default
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 86_400:
        raise ImproperlyConfigured(f"{variable} must be seconds, above 0 and up to 86400, not {text!r}.")
    return seconds


def positive_count(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) > 0):
        raise ImproperlyConfigured(f"{variable} must be a whole number from 1 to 999999999, not {text!r}.")
    return int(text)


def listed(variable: str) -> list[str]:
    return [entry.strip() for entry in os.environ.get(variable, "").split(",") if entry.strip()]


def networks(variable: str) -> list[IPv4Network | IPv6Network]:
    try:
        return [ip_network(entry) for entry in listed(variable)]
    except ValueError as error:
        raise ImproperlyConfigured(
            f"{variable} must list addresses or networks, like 127.0.0.1,10.1.0.0/16: {error}."
        ) from None


def database_at(url: str) -> dict[str, Any]:
    """Return Django's settings for DATABASE_URL. No message repeats the URL, which may hold a password."""
    try:
        database = environ.Env.db_url_config(url) if url.startswith(_DATABASE_SCHEMES) else {}
    except ValueError:
        database = {}
    if not database.get("NAME") or database["NAME"] == ":memory:":
        raise ImproperlyConfigured(
            "DATABASE_URL must be like postgres://USER:PASSWORD@HOST:PORT/NAME or sqlite:////PATH; "
            "no other database has a driver here. Unset it to use the embedded one."
        )
    return dict(database)
