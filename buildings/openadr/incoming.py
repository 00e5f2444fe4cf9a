"""An event as a server sent it, in terms that hold for every version."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, Self


class Signal(StrEnum):
    LEVEL = "level"  # From 0, which is no shed, to 3.
    CHANGE = "change"  # In kW. The mapping says which sign is a cut.
    CEILING = "ceiling"  # In kW, for the buildings together: a set point or an import limit.
    PRICE = "price"  # Per kWh. Its unit is the currency's code, or blank.
    OTHER = "other"  # Kept and shown, and not acted on.


@dataclass(frozen=True)
class Payload:
    signal: Signal
    name: str  # What the server calls it.
    value: float | str  # Text only for OTHER.
    unit: str = ""


@dataclass(frozen=True)
class Interval:
    start: datetime
    end: datetime | None  # None: open-ended.
    payloads: tuple[Payload, ...] = ()
    label: int = 0  # The server's id for it, which its sub-intervals share.
    random_seconds: tuple[int, int] | None = None  # In place of the event's.


@dataclass(frozen=True)
class IncomingEvent:
    id: str
    programme: str  # The server's key for it: a programID, or a market context.
    intervals: tuple[Interval, ...] = ()  # Where two overlap, the later in this list counts.
    name: str = ""
    targets: tuple[str, ...] = ()  # Leave out any that only names this client. None: the whole programme.
    priority: int | None = None  # The lowest number wins, and None loses to any.
    is_test: bool = False
    is_cancelled: bool = False
    random_seconds: tuple[int, int] | None = None  # The least and the most by which to shift it.
    repeats: bool = False  # The intervals come round again, up to `until`.
    until: datetime | None = None  # Cuts the intervals off.
    arrived_at: datetime | None = None  # What stood in for a start of "now".
    fault: str = ""  # Why it could not be read. It is then refused, and what it brought before stands.
    fingerprint: str = ""  # Of whatever else in `original` matters, such as the reports that it asks for.
    # These two do not make an event differ from its last version.
    issued_at: datetime | None = field(default=None, compare=False)  # By the server's clock.
    original: Any = field(default=None, compare=False)  # As it came, to be shown.

    @property
    def rank(self) -> float:
        return math.inf if self.priority is None else self.priority

    @property
    def digest(self) -> str:
        return hashlib.sha256(replace(self, issued_at=None, original=None).to_json().encode()).hexdigest()

    def cancelled(self) -> Self:
        """It keeps its times, which say what is still to be reported."""
        return replace(self, is_cancelled=True, fault="")

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=_text)

    @classmethod
    def from_json(cls, text: str) -> Self:
        facts = json.loads(text)
        return cls(
            **facts
            | {name: _moment(facts[name]) for name in ("until", "arrived_at", "issued_at")}
            | {
                "intervals": tuple(map(_interval, facts["intervals"])),
                "targets": tuple(facts["targets"]),
                "random_seconds": _pair(facts["random_seconds"]),
            }
        )


def _interval(facts: dict[str, Any]) -> Interval:
    payloads = tuple(Payload(**each | {"signal": Signal(each["signal"])}) for each in facts["payloads"])
    start, end = datetime.fromisoformat(facts["start"]), _moment(facts["end"])
    return Interval(start, end, payloads, facts["label"], _pair(facts["random_seconds"]))


def _text(value: object) -> str:
    return value.astimezone(UTC).isoformat() if isinstance(value, datetime) else str(value)


def _moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None


def _pair(numbers: list[int] | None) -> tuple[int, int] | None:
    return (numbers[0], numbers[1]) if numbers else None
