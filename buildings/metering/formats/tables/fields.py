"""The columns that hold values: one for each quantity, or one for each interval of a day."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from buildings.metering.formats import words
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.layout import MAX_TEXTS, Layout
from buildings.metering.formats.tables.periods import DAY_SECONDS, step_of_count
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.tables.stamps import Stamps
from buildings.metering.formats.units import load_units_in
from forecasting.series.grid import MINUTES_PER_DAY, Ints

_CLOCK = r"\d\d?[:.h]\d\d(?::\d\d)?(?: ?[ap]m)?|\d\d? ?[ap]m"
_SLOT = re.compile(rf"({_CLOCK})(?: ?(?:-|\u2013|to) ?(?:{_CLOCK}))?|(\d{{1,4}})(?!.*\d)", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    columns: tuple[int, ...]
    label: str = ""  # For a day's columns: what their headers share.
    step_minutes: int = 0  # The same.


def day_fields(layout: Layout, taken: list[int]) -> list[Field]:
    """Return each set of columns that divides a day evenly, in order from midnight."""
    families: dict[str, list[list[tuple[int, str]]]] = defaultdict(lambda: [[]])
    for at, header in enumerate(layout.headers):
        if at not in taken and layout.kinds[at] <= Kind.NUMBER and (slot := _SLOT.search(header)):
            runs = families[header[: slot.start()] + " " + header[slot.end() :]]
            if len(runs[-1]) >= 23 and runs[-1][0][1] == slot[0] and step_of_count(len(runs[-1])):
                runs.append([])
            runs[-1].append((at, slot[1] or slot[2]))
    found = (_day_field(run, label.strip(" []()_-#:")) for label, runs in families.items() for run in runs)
    fields = [field for field in found if field]
    if not any(layout.headers):
        numeric = [at for at, kind in enumerate(layout.kinds) if at > layout.anchor and kind == Kind.NUMBER]
        if (step := step_of_count(len(numeric))) and len(numeric) * step * 60 == DAY_SECONDS:
            return [Field(tuple(numeric), "", step)]
    return fields


def _day_field(slots: list[tuple[int, str]], label: str) -> Field | None:
    """Return these columns, if their numbers or times of day run evenly from midnight."""
    if not (step := step_of_count(len(slots))):
        return None
    columns, minutes = np.array([at for at, _ in slots]), _minutes([text for _, text in slots], step)
    if minutes[-1] == 0 and minutes[0] == step:  # The last ends at midnight.
        minutes[-1] = MINUTES_PER_DAY
    if len(np.unique(minutes)) == len(minutes):
        columns, minutes = columns[np.argsort(minutes)], np.sort(minutes)
    # A file of one day may skip or repeat the hour in which the clocks change.
    allowed_jumps = len(slots) * step != MINUTES_PER_DAY
    is_even = minutes[0] in (0, step) and (np.diff(minutes) != step).sum() <= allowed_jumps
    return Field(tuple(columns.tolist()), label, step) if is_even else None


def _minutes(slots: list[str], step_minutes: int) -> Ints:
    if all(slot.isdecimal() for slot in slots):
        numbers = np.array([int(slot) for slot in slots])
        return numbers // 100 * 60 + numbers % 100 if numbers.max() >= 2300 else numbers * step_minutes
    column = Column.of([slot.replace(".", ":") for slot in slots])
    return Stamps.of(column, "UTC").seconds[column.codes].astype(np.int64) // 60


def single_fields(layout: Layout, taken: list[int]) -> list[Field]:
    """Return the columns of numbers, up to any second table at the side."""
    fields: list[Field] = []
    for at, (kind, header) in enumerate(zip(layout.kinds, layout.headers, strict=True)):
        filled = (layout.sheet.columns[at].kinds[layout.rows] != Kind.BLANK).mean()
        is_another_table = header == layout.headers[layout.anchor] or filled < 0.5
        if kind == Kind.DATE and at > layout.anchor and fields and is_another_table:
            break
        holds_numbers = kind == Kind.NUMBER or (
            kind == Kind.TEXT and bool(load_units_in(header)) and _has_numbers(layout, at)
        )
        if at not in taken and holds_numbers and not _is_identifier(layout, at):
            fields.append(Field((at,)))
    return fields


def _has_numbers(layout: Layout, at: int) -> bool:
    return bool((layout.sheet.columns[at].kinds[layout.rows] == Kind.NUMBER).any())


def _is_identifier(layout: Layout, at: int) -> bool:
    header = layout.headers[at]
    if load_units_in(header):
        return False
    texts = layout.texts_of(at)
    if not all(re.fullmatch(r"\w[\w -]*" if words.METER(header) else r"\d+", text) for text in texts):
        return all(re.fullmatch(r"\d+\.\d+\.\d+", text) for text in texts)  # An OBIS code.
    if not header and at < layout.anchor:
        return True
    is_long = min(map(len, texts)) >= 9
    is_named = any(
        each(header) for each in (words.METER, words.YEAR, words.MONTH, words.DAY, words.HOUR, words.PERIOD)
    )
    says_reading = (
        words.IMPORT(header) or words.EXPORT(header) or (words.REGISTER(header) and len(texts) > 10)
    )
    is_one_of_many_meters = len(texts) > 10 and bool(re.search(r"\d", header))
    return (
        (is_long and (words.TIME(header) or len(texts) < min(len(layout.rows) / 2 + 1, MAX_TEXTS)))
        or (is_named and not says_reading and not is_one_of_many_meters)
        or words.fold(header) in ("channel", "register", "kanal", "canal")
    )
