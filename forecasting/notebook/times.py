"""Read the arguments that are times, days and periods, and give times back in the building's zone."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from forecasting import InputError
from forecasting.series.grid import Ints, Period, index_of
from forecasting.series.limits import EARLIEST, LATEST

Moment = str | date  # A datetime and a Timestamp are dates too.
Periods = pd.DataFrame | Iterable[tuple[Moment, Moment]]


def moment_of(name: str, value: object, timezone: str) -> datetime:
    """Return it in UTC. Without an offset it is local, and a day stands for its midnight."""
    moment = _parsed(name, value)
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=ZoneInfo(timezone))
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise InputError(f"{name} is {value}, when the clocks change in {timezone}. Give its offset.")
    return moment.astimezone(UTC)


def day_of(name: str, value: object, timezone: str) -> date:
    moment = _parsed(name, value)
    local = moment.astimezone(ZoneInfo(timezone)) if moment.tzinfo else moment
    if local.time() != time():
        raise InputError(f"{name} must be a local day, like '2026-07-16', not {value}.")
    return local.date()


def clock_of(name: str, value: object) -> time:
    clock = value
    if isinstance(value, str) and (match := re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", value)):
        clock = time(int(match[1]), int(match[2]))
    if not isinstance(clock, time) or clock.tzinfo or clock.second or clock.microsecond:
        raise InputError(f"{name} must be a local time of day, like '10:00', not {value!r}.")
    return clock


def periods_of(
    name: str, value: object, timezone: str, longest: timedelta | None = None
) -> tuple[Period, ...]:
    """Return them in order, each once."""
    periods = set()
    for pair in _pairs(name, value):
        start, end = (moment_of(f"A time in {name}", each, timezone) for each in pair)
        which = f"In {name}, {pair[0]} to {pair[1]}"
        if any(moment.second or moment.microsecond for moment in (start, end)):
            raise InputError(f"{which} is not in whole minutes. Round both times.")
        if end <= start:
            raise InputError(f"{which} does not end after it starts. Check both times.")
        if longest and end - start > longest:
            hours = longest // timedelta(hours=1)
            raise InputError(f"{which} lasts over {hours} hours. List each day's part by itself.")
        periods.add((start, end))
    return tuple(sorted(periods))


def local_index(minutes: Ints, timezone: str) -> pd.DatetimeIndex:
    return index_of(minutes).as_unit("us").tz_convert(timezone).rename("timestamp")


def local_stamp(moment: datetime, timezone: str) -> pd.Timestamp:
    return pd.Timestamp(moment).tz_convert(timezone)


def _pairs(name: str, value: object) -> list[Any]:
    if value is None:
        return []
    if isinstance(value, pd.DataFrame) and all(list(value).count(each) == 1 for each in ("start", "end")):
        if "site" in value and value["site"].nunique() > 1:
            raise InputError(f"{name} has rows for several sites. Select those of this building.")
        return list(zip(value["start"], value["end"], strict=True))
    if isinstance(value, Iterable) and not isinstance(value, pd.DataFrame | str):
        pairs = list(value)
        if all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            return pairs
    raise InputError(
        f"{name} must be a DataFrame with the columns start and end, or a list of (start, end) pairs."
    )


def _parsed(name: str, value: object) -> datetime:
    moment = pd.Timestamp(value) if isinstance(value, np.datetime64) else value
    if isinstance(moment, str):
        with suppress(ValueError):  # ISO 8601 only, since 03/04 is a different day in each country.
            moment = datetime.fromisoformat(moment)
    if not isinstance(moment, date) or moment is pd.NaT:
        raise InputError(f"{name} must be written like '2026-07-16' or '2026-07-16 14:00', not {value!r}.")
    if not EARLIEST.year <= moment.year < LATEST.year:
        raise InputError(f"{name} must be from {EARLIEST.year} to {LATEST.year}, not {value}.")
    if isinstance(moment, pd.Timestamp):
        return moment.to_pydatetime(warn=False)
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())
