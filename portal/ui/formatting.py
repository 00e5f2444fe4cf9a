"""Numbers and times as a person would say them."""

import math
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

UNKNOWN = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
_MEGAWATTS_FROM_KW = 10_000


def is_unknown(value: object) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def number(value: float | None, *, signed: bool = False) -> str:
    if value is None or math.isnan(value):
        return UNKNOWN
    size = abs(value)
    digits = f"{size:,.{0 if size >= 9.95 else 1 if size >= 0.995 else 2}f}"
    if size < 0.995:
        digits = digits.removesuffix("0")
    if not digits.strip("0."):
        return "0"
    return (_MINUS if value < 0 else "+" if signed else "") + digits


def power(kw: float | None, *, signed: bool = False) -> str:
    if kw is None or math.isnan(kw):
        return UNKNOWN
    if abs(kw) >= _MEGAWATTS_FROM_KW:
        return f"{kw / 1000:{'+' if signed else ''},.1f} MW".replace("-", _MINUS)
    return f"{number(kw, signed=signed)} kW"


def small_power(kw: float | None) -> str:
    """An appliance may draw a few watts, which `power` would round to 0."""
    return _in_small_unit(kw, "W") or power(kw)


def energy(kwh: float | None) -> str:
    return UNKNOWN if is_unknown(kwh) else _in_small_unit(kwh, "Wh") or f"{number(kwh)} kWh"


def _in_small_unit(thousands: float | None, unit: str) -> str:
    return f"{number(1000 * thousands)} {unit}" if thousands and abs(thousands) < 0.9995 else ""


def local(moment: datetime | None, zone: str) -> datetime | None:
    return moment and moment.astimezone(ZoneInfo(zone))


def day_name(day: date) -> str:
    year = "" if day.year == timezone.now().year else f" {day.year}"
    return f"{day:%a} {day.day} {day:%b}{year}"


def when(moment: datetime | None) -> str:
    """Write a moment on the clock of the zone that it carries."""
    return f"{day_name(moment.date())}, {moment:%H:%M %Z}" if moment else UNKNOWN


def duration(span: timedelta) -> str:
    minutes = max(span // timedelta(minutes=1), 0)
    hours, days = minutes // 60, minutes // 1440
    if days >= 2:
        return f"{days:,} days"
    if hours:
        return f"{hours} h {minutes % 60} min" if minutes % 60 and hours < 24 else f"{hours} h"
    return f"{minutes} min"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
