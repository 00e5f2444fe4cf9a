"""What kind of thing a cell is, by its shape: its text with every digit as 0."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from buildings.metering.formats.words import MISSING, month_number

LONGEST_CELL = 100


class Kind(IntEnum):
    BLANK = 0
    NUMBER = 1
    DATE = 2  # With a time of day or without.
    CLOCK = 3
    TEXT = 4


Span = tuple[int, int]

_WORD = r"[^\W\d_]{3,12}"
_WEEKDAY = r"(?:[^\W\d_]{2,12}\.?,? +)??"
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/. ]) ?(?P<month>00?)[-/. ] ?(?P<day>00?)\.?",
    r"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)[-/.] ?(?P<year>0000|00)\.?",
    rf"(?P<day>00?)(?:st|nd|rd|th|er|\.)?[-/. ]?(?:de )?(?P<name>{_WORD})\.?,?[-/. ]?(?:de )?(?P<year>0000|00)",
    rf"(?P<name>{_WORD})\.?[-/ ](?P<day>00?)(?:st|nd|rd|th)?,?[-/ ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ](?P<name>{_WORD})[-/ ](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[T :_]00)",
)
_HALF = r" ?(?P<half>[ap])\.? ?m\.?"
_OFFSET = r"(?:UTC|GMT)?(?P<sign>[-+])(?P<zone_hours>00?)(?::?(?P<zone_minutes>00))?"
_ZONE = rf"(?: ?(?:Z|{_OFFSET}|\(?(?P<zone>(?-i:[A-Z]{{3,4}}))\)?)(?:\[[\w/]+\])?)"
_CLOCK = r"(?P<hour>00?)[:h](?P<minute>00)(?::(?P<seconds>00)(?:[.,]0+)?)?"
_CLOCKS_AFTER_DATE = (
    _CLOCK,
    r"(?P<hour>00?)\.(?P<minute>00)(?:\.(?P<seconds>00))?",
    r"(?P<hour>00)(?P<minute>00)(?P<seconds>00)?",
    r"(?P<hour>00?)(?:h|(?= ?[ap]\.? ?m)|$)",
)
_JOIN = r"(?:T|[,:_]? *|,? (?:at|um|klo|kl\.?|à|a las|-) )"


def _compiled(*patterns: str) -> list[re.Pattern[str]]:
    return [re.compile(pattern, re.IGNORECASE) for pattern in patterns]


_DATE_PATTERNS = _compiled(*(_WEEKDAY + date + r"(?!0)" for date in _DATES))
_TIME_PATTERNS = _compiled(
    *(rf"{_JOIN}{clock}(?:{_HALF})?(?: ?Uhr| h)?{_ZONE}?" for clock in _CLOCKS_AFTER_DATE)
)
_CLOCK_PATTERNS = _compiled(rf"{_CLOCK}(?:{_HALF})?(?: ?Uhr| h)?{_ZONE}?", rf"(?P<hour>00?)(?:h|{_HALF})")
_RANGE_MARK = re.compile(r" (?:to|bis|au|à|a|al|tot|till?|until) | ?[-\u2013—/~] ?", re.IGNORECASE)
_NUMBER = re.compile(
    r"(?P<number>[-+]?(?:0[0.,' ]*0[.,]?|0[.,]?|[.,]0+)(?:e[-+]?0{1,3})?)(?: ?(?P<unit>[km]?wh?|° ?[cf]))?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class StampShape:
    """Where in the text each field lies, and what its letters say."""

    spans: dict[str, Span]
    letters: dict[str, str]
    is_utc: bool

    @property
    def has_date(self) -> bool:
        return "year" in self.spans


@lru_cache(maxsize=50_000)
def kind_of(shape: str) -> Kind:
    if shape.casefold() in MISSING:
        return Kind.BLANK
    if "0" not in shape or len(shape) > LONGEST_CELL:
        return Kind.TEXT
    if stamps := stamp_shapes(shape):
        return Kind.DATE if stamps[0].has_date else Kind.CLOCK
    return Kind.NUMBER if number_shape(shape) else Kind.TEXT


def number_shape(shape: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(shape) if len(shape) <= LONGEST_CELL else None


@lru_cache(maxsize=50_000)
def stamp_shapes(shape: str) -> tuple[StampShape, ...]:
    """Return the one stamp in this shape, or the two of a range, or none."""
    if len(shape) > LONGEST_CELL:
        return ()
    start, end = (1, len(shape) - 1) if shape.startswith("[") and shape.endswith("]") else (0, len(shape))
    whole = _stamp(shape, start, end)
    # 00:00-00:00 is a range, unless it follows a date in ISO's way.
    if whole and (whole.letters.get("sign") != "-" or whole.has_date):
        return (whole,)
    for mark in _RANGE_MARK.finditer(shape, start, end):
        first, second = _stamp(shape, start, mark.start()), _stamp(shape, mark.end(), end)
        if first and second and "hour" in first.spans and "hour" in second.spans:
            return first, second
    return (whole,) if whole else ()


def _stamp(shape: str, start: int, end: int) -> StampShape | None:
    for pattern in _DATE_PATTERNS:
        date = pattern.match(shape, start, end)
        if not date or ("name" in pattern.groupindex and not month_number(date["name"])):
            continue
        if date.end() == end:
            return _shape_of(date)
        for time_pattern in _TIME_PATTERNS:
            if clock := time_pattern.fullmatch(shape, date.end(), end):
                return _shape_of(date, clock)
    clock = next(filter(None, (pattern.fullmatch(shape, start, end) for pattern in _CLOCK_PATTERNS)), None)
    return _shape_of(clock) if clock else None


def _shape_of(*matches: re.Match[str]) -> StampShape:
    found = [
        (name, text, match.span(name))
        for match in matches
        for name, text in match.groupdict().items()
        if text
    ]
    return StampShape(
        {name: span for name, text, span in found if text.isdigit()},
        {name: text for name, text, _ in found if not text.isdigit()},
        bool(re.search(r"[0 ]Z(?:\[|$)", matches[-1][0], re.IGNORECASE)),
    )
