"""Times of day and lengths that are written as numbers."""

import re

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.columns import Column
from forecasting.series.grid import MINUTES_PER_DAY, Floats, Ints

DAY_SECONDS = 86_400
_STEPS_MINUTES = (60, 30, 20, 15, 10, 5, 1)
_LABELLED_HOUR = re.compile(r"(?:he|hr|h) ?(\d\d?)|(\d\d?) ?- ?\d\d?h?", re.IGNORECASE)
_DURATION = re.compile(r"(?:pt)?(\d{1,5})(?: ?(h|m|s)[a-z]*)?|(\d\d?):(\d\d)(?::00)?")


def step_of_count(count: int) -> int | None:
    """Return the minutes of which a day has this many, give or take a change of the clocks."""
    return next((step for step in _STEPS_MINUTES if abs(count * step - MINUTES_PER_DAY) in (0, 60)), None)


def numbered_periods(numbers: Floats, header: str, report: Report) -> tuple[Ints, Ints | None]:
    """Return seconds after midnight, negative for nonsense; and the lengths, if the numbers count intervals."""
    known = numbers[np.isfinite(numbers)]
    most = float(np.quantile(known, 0.995, method="higher")) if len(known) else 0.0
    minutes = None
    if (known % 1).any():  # A spreadsheet's fraction of a day, or hours with decimals.
        seconds = np.round(numbers * (MINUTES_PER_DAY if most <= 1 else 60)) * 60
    elif most > 300 and (known % 100 < 60).all():
        seconds = numbers // 100 * 3600 + numbers % 100 * 60
    else:
        step = next((step for step in (60, 30, 15, 10, 5) if most * step <= MINUTES_PER_DAY + 60), 1)
        first = 0 if (known == 0).any() else 1
        seconds, minutes = (numbers - first) * step * 60, np.full(len(numbers), step)
        if first or not words.HOUR(header):
            report.assume(
                f"{header!r} numbers a day's {step}-minute intervals, and {first} is the one from midnight."
            )
    latest = DAY_SECONDS + (3599 if minutes is not None else 0)
    return np.where((seconds >= 0) & (seconds <= latest), seconds, -1).astype(np.int64), minutes


def are_labelled_hours(texts: list[str]) -> bool:
    return len(texts) > 1 and 2 * sum(bool(_LABELLED_HOUR.fullmatch(text)) for text in texts) > len(texts)


def labelled_hours(column: Column) -> Floats:
    """Return by row the hour's number from 1, of labels such as HE01 or 00-01."""
    matches = (_LABELLED_HOUR.fullmatch(text) for text in column.texts(np.arange(column.text_count)))
    return np.array(
        [(int(each[1]) if each[1] else int(each[2]) + 1) if each else np.nan for each in matches]
    )[column.codes]


def duration_minutes(column: Column, rows: Ints) -> Ints | None:
    """Return the lengths that a column such as 15, 900, PT15M or 00:15 states; None if it is no such column."""
    used = column.distinct(rows)
    if len(used) > 6:
        return None
    minutes = np.zeros(column.text_count, np.int64)
    minutes[used] = [_minutes(text.lower()) for text in column.texts(used)]
    return minutes[column.codes[rows]] if minutes.any() else None


def _minutes(text: str) -> int:
    if not (match := _DURATION.fullmatch(text)):
        return 0
    if match[3]:
        return 60 * int(match[3]) + int(match[4])
    number = int(match[1])
    if not match[2] and number < 5:  # It could be hours or minutes.
        return 0
    return {"h": 60 * number, "m": number, "s": number // 60}[
        match[2] or ("s" if number in (300, 600, 900, 1800, 3600) else "m")
    ]
