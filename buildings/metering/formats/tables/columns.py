"""A column of text. Each distinct text, and each distinct shape of text, is looked at once."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from buildings.metering.formats.tables.shapes import Kind, kind_of
from forecasting.series.grid import Ints

Bytes = NDArray[np.uint8]
Texts = NDArray[np.object_]

PIECE_ROWS = 32_768  # Few enough to stay in the processor's cache.
_TO_SHAPE = str.maketrans("123456789", "000000000")
_BYTES_TO_SHAPE = bytes.maketrans(b"123456789", b"000000000")
_PLAIN = str.maketrans(
    {"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2019": "'", "\u200b": None, "\u200e": None}
)
_UNTIDY = ("\0 ", " \0", "\t", "\n", "\0=", "\0'", '\0"')
_QUOTED = re.compile(r"""=?"(.*)"|'(.*?)'?""", re.DOTALL)  # Spreadsheets' ways of keeping digits as text.


@dataclass(frozen=True, eq=False)
class Column:
    """A text's position counts through `strings`, and on through `packed`.

    A large file's times and numbers are packed, since making a string of each would take most of the time.
    """

    codes: NDArray[np.int32]  # For each row, its text's position.
    strings: Texts
    packed: Bytes = field(
        default_factory=lambda: np.zeros((0, 8), np.uint8)
    )  # ASCII, padded with zeros to whole words.

    @classmethod
    def of(cls, cells: Sequence[str] | Texts) -> Self:
        codes, texts = pd.factorize(np.asarray(cells, object))
        joined = "\0" + "\0".join(texts) + "\0"
        if not joined.isascii() or any(mark in joined for mark in _UNTIDY):
            merged, texts = pd.factorize(np.array([_tidied(text) for text in texts], object))
            codes = merged[codes]
        return cls(codes.astype(np.int32), texts)

    def __getitem__(self, row: int) -> str:
        return self.text(int(self.codes[row]))

    @property
    def text_count(self) -> int:
        return len(self.strings) + len(self.packed)

    def text(self, position: int) -> str:
        if position < len(self.strings):
            return str(self.strings[position])
        return self.packed[position - len(self.strings)].tobytes().rstrip(b"\0").decode()

    def texts(self, positions: NDArray[np.integer]) -> list[str]:
        return [self.text(position) for position in positions.tolist()]

    def at(self, rows: Ints) -> Self:
        return replace(self, codes=self.codes[rows])

    def distinct(self, rows: Ints | slice = slice(None)) -> Ints:
        """Return the positions of the texts in these rows."""
        present = np.zeros(self.text_count, bool)
        present[self.codes[rows]] = True
        return np.flatnonzero(present)

    @property
    def shapes(self) -> list[str]:
        """Return the distinct texts once every digit is 0."""
        return self._shaping[1]

    @property
    def shape_of_texts(self) -> Ints:
        return self._shaping[0]

    def by_shape(self, wanted: Sequence[object]) -> Iterator[tuple[int, Ints, Bytes]]:
        """Yield, a piece at a time, a shape's number, its texts' positions, and their characters as rows.

        `wanted` has something true for each shape to yield.
        """
        numbers = self.shape_of_texts
        order = np.argsort(numbers.astype(np.min_scalar_type(len(self.shapes))), kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(numbers))[:-1])
        for number, positions in enumerate(groups):
            if not wanted[number]:
                continue
            of_strings, of_packed = np.split(positions, [np.searchsorted(positions, len(self.strings))])
            for first in range(0, len(of_strings), PIECE_ROWS):
                at = of_strings[first : first + PIECE_ROWS]
                joined = "".join(self.strings[at]).encode("latin-1", "replace")
                yield number, at, np.frombuffer(joined, np.uint8).reshape(len(at), -1)
            for first in range(0, len(of_packed), PIECE_ROWS):
                at = of_packed[first : first + PIECE_ROWS]
                yield number, at, self.packed.take(at - len(self.strings), axis=0)

    @cached_property
    def kinds(self) -> Bytes:
        """Return each row's Kind."""
        return np.array([kind_of(shape) for shape in self.shapes], np.uint8)[self.shape_of_texts][self.codes]

    def usual_kind(self, rows: Ints | slice = slice(None)) -> Kind:
        """Return the most common kind other than blank."""
        kinds = self.kinds[rows]
        return max(Kind, key=lambda kind: np.count_nonzero(kinds == int(kind)) if kind else 0)

    @cached_property
    def _shaping(self) -> tuple[Ints, list[str]]:
        numbers, found = [np.zeros(0, np.int64)], dict[str, int]()
        for first in range(0, len(self.strings), PIECE_ROWS):
            shapes = "\0".join(self.strings[first : first + PIECE_ROWS]).translate(_TO_SHAPE).split("\0")
            codes, distinct = pd.factorize(np.array(shapes, object))
            numbers.append(np.array([found.setdefault(shape, len(found)) for shape in distinct])[codes])
        for first in range(0, len(self.packed), PIECE_ROWS):
            piece = self.packed[first : first + PIECE_ROWS]
            codes, texts = distinct_rows(
                np.frombuffer(piece.tobytes().translate(_BYTES_TO_SHAPE), np.uint8).reshape(piece.shape)
            )
            numbers.append(np.array([found.setdefault(shape, len(found)) for shape in texts])[codes])
        return np.concatenate(numbers), list(found)


def row_codes(packed: Bytes) -> Ints:
    """Return each row's position among the distinct ones."""
    codes = np.zeros(len(packed), np.int64)
    for words in packed.view(np.uint64).T:
        if (words != words[0]).any():
            of_word, distinct = pd.factorize(words)
            codes = pd.factorize(codes * len(distinct) + of_word)[0] if codes.any() else of_word
    return codes


def distinct_rows(packed: Bytes) -> tuple[Ints, list[str]]:
    """Return `row_codes`, and the distinct rows as text."""
    codes = row_codes(packed)
    examples = np.zeros(int(codes.max()) + 1, np.int64)
    examples[codes] = np.arange(len(codes))
    return codes, [text.decode() for text in packed[examples].view(f"S{packed.shape[1]}").ravel().tolist()]


def _tidied(text: str) -> str:
    text = (text if text.isascii() else text.translate(_PLAIN)).strip()
    if text.startswith(("=", '"', "'")) and (match := _QUOTED.fullmatch(text)):
        return (match[1] or match[2] or "").strip()
    return text
