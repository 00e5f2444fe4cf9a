"""Check the plain arguments: choices, numbers and the building's place."""

from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from forecasting import InputError
from forecasting.series.calendars import Calendar, check_region
from forecasting.series.grid import MINUTES_PER_DAY


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"There is no {name} {value!r}. Choose from: {', '.join(choices)}.")


def flag_of(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def step_of(minutes: object) -> int:
    if isinstance(minutes, bool) or not (
        isinstance(minutes, Integral) and 0 < int(minutes) <= MINUTES_PER_DAY
    ):
        raise InputError(
            f"interval_minutes must be a whole number from 1 to {MINUTES_PER_DAY}, not {minutes!r}."
        )
    return int(minutes)


def calendar_of(load_kw: pd.Series, timezone: object, country: object, subdivision: object) -> Calendar:
    region = _code("country", country), _code("subdivision", subdivision)
    try:
        check_region(*region)
    except ValueError as error:
        raise InputError(str(error)) from None
    return Calendar(_zone_of(load_kw) if timezone is None else _zone_named(timezone), *region)


def _code(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):  # A blank cell.
        return ""
    raise InputError(f"{name} must be text, not {value!r}.")


def _zone_of(load_kw: pd.Series) -> str:
    """An index is often in UTC only for storage, and days and holidays would then be wrong without a sign."""
    zone = pd.DatetimeIndex(load_kw.index).tz
    if not isinstance(zone, ZoneInfo) or zone.key in (None, "UTC", "Etc/UTC"):
        raise InputError(
            f"The index of load_kw is in {zone}, which does not tell the building's time zone. "
            "Give it, like timezone='America/Chicago'."
        )
    return zone.key


def _zone_named(timezone: object) -> str:
    name = timezone.key if isinstance(timezone, ZoneInfo) else timezone
    names = available_timezones()
    if not (isinstance(name, str) and name in names):
        near = get_close_matches(str(name), sorted(names), n=1) or ["Europe/London"]
        raise InputError(f"Unknown time zone {name!r}. Use an IANA name, such as {near[0]}.")
    return name
