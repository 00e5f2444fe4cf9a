"""The shapes of what settlements and statements keep as JSON."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TypedDict


class Cause(TypedDict):
    text: str  # It names no building and no person.
    building_id: int | None
    detail: str  # Who and why, for staff.


class IntervalRow(TypedDict):
    start: str  # Of the event's part of the interval.
    minutes: int
    missing_minutes: int
    committed_kw: float
    baseline_kw: float | None
    metered_kw: float | None
    delivered_kw: float | None  # As counted. None: nothing of it was measured.


class Item(TypedDict):
    kind: str
    day: str
    event_id: int | None
    event_version: int | None  # Of its settlement.
    terms_number: int
    working: str
    amount: str


def cause(text: str, building_id: int | None = None, detail: str = "") -> Cause:
    return {"text": text, "building_id": building_id, "detail": detail}


def distinct(causes: Iterable[Cause]) -> list[Cause]:
    return list({(each["text"], each["building_id"], each["detail"]): each for each in causes}.values())


def day_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def figure(value: Decimal | float, places: int = 2) -> str:
    return f"{value:z,.{places}f}".rstrip("0").rstrip(".").replace("-", "\N{MINUS SIGN}")
