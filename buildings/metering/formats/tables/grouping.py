"""Sorting a table's rows into the series that are mixed in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from buildings.metering.formats import words
from buildings.metering.formats.channels import Role, role_of
from buildings.metering.formats.naming import check_channels
from buildings.metering.formats.report import Report
from buildings.metering.formats.tables.columns import Column
from buildings.metering.formats.tables.layout import Layout
from buildings.metering.formats.tables.shapes import Kind
from buildings.metering.formats.units import is_only_a_unit
from buildings.metering.limits import MAX_CHANNELS
from forecasting.series.grid import Ints

MIXED_SHARE = 0.2  # With fewer repeated times than this, rows are repeats or autumn's hour, not other series.
# A building management system logs each of its points when it changes, so their times seldom meet.
_POINT_HEADERS = ("point", "point name", "object name", "tag name", "variable")


@dataclass(frozen=True, eq=False)
class Tag:
    """A column, or the blocks' titles, that may say which series a row is of."""

    header: str
    column: Column  # With a code for each row of readings.

    @cached_property
    def texts(self) -> list[str]:
        return [text for text in self.column.texts(self.column.distinct()) if text]


@dataclass(frozen=True, eq=False)
class Group:
    positions: Ints  # Among the rows of readings.
    headers: tuple[str, ...]
    keys: tuple[str, ...]  # What tells it from the other groups.
    labels: tuple[str, ...]  # All that its rows have in common.
    meter: str
    unit: str


def group_rows(layout: Layout, taken: set[int], moments: Ints, wanted: str, report: Report) -> list[Group]:
    """`taken` are the columns of times and values. `wanted` is the channel that was asked for, if any."""
    tags = _tags(layout, taken)
    distinct_headers = list(dict.fromkeys(block.headers for block in layout.blocks))
    of_headers = np.array([distinct_headers.index(block.headers) for block in layout.blocks])[
        layout.block_of_rows
    ]
    keys = [tag for tag in tags if _always_divides(tag, wanted)]
    groups = of_headers
    for tag in keys:
        groups = _divided(groups, tag.column.codes)
    times = pd.factorize(moments)[0] if tags else moments
    while tags and (repeats := _repeats(groups, times)) > MIXED_SHARE * len(groups):
        best = min(
            tags,
            key=lambda tag: (
                _repeats(_divided(groups, tag.column.codes), times),
                len(tag.texts),
                not words.METER(tag.header),
            ),
        )
        divided = _divided(groups, best.column.codes)
        if _repeats(divided, times) == repeats:
            break
        groups, keys = divided, [*keys, best]
    check_channels(int(groups.max()) + 1, report)
    order = np.argsort(groups, kind="stable")
    return [
        _group(positions, distinct_headers[of_headers[positions[0]]], keys, tags, report)
        for positions in np.split(order, np.cumsum(np.bincount(groups))[:-1])
        if len(positions)
    ]


def _tags(layout: Layout, taken: set[int]) -> list[Tag]:
    tags = []
    for at, column in enumerate(layout.sheet.columns):
        if at not in taken and layout.kinds[at] in (Kind.NUMBER, Kind.TEXT, Kind.DATE):
            is_obis = all(text.count(".") == 2 and len(text) < 8 for text in layout.texts_of(at))
            if len(column.distinct(layout.rows)) <= MAX_CHANNELS and (
                layout.kinds[at] != Kind.DATE or is_obis
            ):
                tags.append(Tag(layout.headers[at], column.at(layout.rows)))
    if len(layout.blocks) > 1:
        titles = Column.of([block.title for block in layout.blocks])
        is_meter = all(map(words.METER, titles.strings))
        tags.append(Tag("meter" * is_meter, titles.at(layout.block_of_rows)))
    return tags


def _always_divides(tag: Tag, wanted: str) -> bool:
    """Whether its rows must not be mixed even where their times never meet."""
    texts = tag.texts
    if len(texts) < 2:
        return False
    if words.UNIT(tag.header) or all(map(is_only_a_unit, texts)):
        return len(set(map(words.fold, texts))) > 1
    if words.fold(tag.header) in _POINT_HEADERS:
        return True
    if wanted and words.fold(wanted) in map(words.fold, texts):
        return True
    return (
        len({words.EXPORT(text) for text in texts[:100]}) > 1
        and any(map(words.IMPORT, texts[:100]))
        and not words.OTHER(tag.header)
    )


def _divided(groups: Ints, codes: np.ndarray) -> Ints:
    return pd.factorize(groups * (int(codes.max()) + 1) + codes)[0]


def _repeats(groups: Ints, times: Ints) -> int:
    return len(groups) - len(pd.unique(groups * (int(times.max()) + 1) + times))


def _group(
    positions: Ints, headers: tuple[str, ...], keys: list[Tag], tags: list[Tag], report: Report
) -> Group:
    shared = {}
    for tag in tags:
        codes = pd.unique(tag.column.codes[positions])
        if len(texts := [text for text in tag.column.texts(codes[:3]) if text]) == 1:
            shared[tag] = texts[0]
    units = [text for tag, text in shared.items() if is_only_a_unit(text) or words.UNIT(tag.header)]
    ids = [tag for tag in shared if words.METER(tag.header) and not _names_a_quantity(shared[tag])]
    meter = next(
        (
            shared[tag]
            for tag in [*(tag for tag in ids if tag in keys), *(tag for tag in ids if len(tag.texts) > 1)]
        ),
        "",
    )
    named = tuple(shared[tag] for tag in keys if tag in shared)
    if not meter and named and not any(map(_names_a_quantity, named)):
        meter = " ".join(named)
    return Group(positions, headers, named, tuple(shared.values()), meter, units[0] if units else "")


def _names_a_quantity(text: str) -> bool:
    return (
        words.IMPORT(text)
        or words.TARIFF(text)
        or is_only_a_unit(text)
        or role_of(text, has_unit=False) != Role.LOAD
    )
