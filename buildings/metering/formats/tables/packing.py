"""Splitting large, plainly quoted text into columns without making a string of each cell."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from buildings.metering.formats.tables.columns import PIECE_ROWS, Bytes, Column, distinct_rows, row_codes
from buildings.metering.formats.tables.sheet import check_cells, check_extent
from forecasting.series.grid import Flags

WIDEST_BYTES = 64
_NEWLINE, _QUOTE, _SPACE = b'\n" '
_UNTIDY_EDGES = np.isin(np.arange(256), list(b" \t='"))
SAMPLE_ROWS, DISTINCT_SHARE = 2000, 0.97  # A sample of a column with 30,000 texts is about this varied.
_PIECE_BYTES = 1 << 19


def packed_columns(content: bytes, separator: str, name: str) -> list[Column] | None:
    """Return None unless quotation marks only ever enclose a whole cell on one line."""
    text = np.frombuffer(
        b"".join((content, b"\n" * (not content.endswith(b"\n")), bytes(WIDEST_BYTES))), np.uint8
    )
    ends = _cell_ends(text, ord(separator), name)
    has_quotes = b'"' in content
    if has_quotes:
        quotes = np.flatnonzero(text == _QUOTE)
        inside = np.searchsorted(quotes, ends) % 2 == 1
        edges = np.concatenate([text[quotes[::2] - 1], text[quotes[1::2] + 1]])
        if (text[ends[inside]] == _NEWLINE).any() or not np.isin(edges, (ord(separator), _NEWLINE, 0)).all():
            return None
        ends = ends[~inside]
    starts = np.concatenate([np.zeros(1, np.int32), ends[:-1] + 1])
    lasts = np.flatnonzero(text[ends] == _NEWLINE).astype(np.int32)
    counts = np.diff(lasts, prepend=np.int32(-1))
    check_extent(len(counts), int(counts.max()), name)
    columns = []
    for place in range(counts.max()):
        cells = np.minimum(lasts - counts + 1 + place, lasts)
        first, stop = starts[cells], ends[cells]
        first = np.where(place < counts, first, stop)
        if has_quotes:
            quoted = (text[first] == _QUOTE) & (first < stop)
            first, stop = first + quoted, stop - quoted
        first += (text[first] == _SPACE) & (first < stop)
        columns.append(_column(text, first, stop))
    return columns


def _cell_ends(text: Bytes, separator: int, name: str) -> NDArray[np.int32]:
    found, count = [], 0
    for first in range(0, len(text), _PIECE_BYTES):
        piece = text[first : first + _PIECE_BYTES]
        found.append(np.flatnonzero((piece == separator) | (piece == _NEWLINE)).astype(np.int32) + first)
        count += len(found[-1])
        check_cells(count, name)
    return np.concatenate(found)


def _column(text: Bytes, starts: NDArray[np.int32], ends: NDArray[np.int32]) -> Column:
    lengths = ends - starts
    usual = np.quantile(lengths[:: len(lengths) // 1000 + 1], 0.95)
    width = min(int(usual) // 8 * 8 + 8, WIDEST_BYTES)
    packed = sliding_window_view(text, width)[starts]
    masks = np.tril(np.full((width + 1, width), 255, np.uint8), -1).view(np.uint64)
    words = packed.view(np.uint64)
    for first in range(0, len(words), PIECE_ROWS):
        rows = slice(first, first + PIECE_ROWS)
        words[rows] &= masks.take(np.minimum(lengths[rows], width), axis=0)
    odd = (
        (lengths > width)
        | ((lengths > 0) & (_UNTIDY_EDGES[packed[:, 0]] | _UNTIDY_EDGES[text[ends - 1]]))
        | _beyond_ascii(words)
    )
    content = text.data
    odd_texts = [
        str(content[start:end], "utf-8")
        for start, end in zip(starts[odd].tolist(), ends[odd].tolist(), strict=True)
    ]
    packed[odd] = 0
    if _has_few_texts(packed):
        codes, texts = distinct_rows(packed)
        codes[odd] = len(texts) + np.arange(len(odd_texts))
        few = Column.of(texts + odd_texts)
        return Column(few.codes[codes], few.strings)
    few = Column.of(odd_texts)
    positions = np.arange(len(few.strings), len(few.strings) + len(packed), dtype=np.int32)
    positions[odd] = few.codes
    return Column(positions, few.strings, packed)


def _beyond_ascii(words: np.ndarray) -> Flags:
    joined = words[:, 0].copy()
    for more in words.T[1:]:
        joined |= more
    return (joined & np.uint64(0x8080808080808080)) != 0


def _has_few_texts(packed: Bytes) -> bool:
    """Whether it may name meters or days. Such a column is needed by its distinct texts."""
    rows = np.unique(np.random.default_rng(0).integers(len(packed), size=SAMPLE_ROWS))
    return int(row_codes(packed[rows]).max()) + 1 < DISTINCT_SHARE * len(rows)
