"""What a reader has to say about a file, besides its readings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from buildings.errors import InputError
from forecasting.series.grid import Ints

_LINES_NAMED = 8


class BadRow(InputError):
    """`skip_bad_rows` gets past this."""


@dataclass(frozen=True)
class Report:
    name: str  # Of the file.
    skip_bad_rows: bool = False
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fork(self) -> Self:
        """Return a copy, so that what is said of one channel is not said of the others."""
        return replace(self, assumptions=list(self.assumptions), warnings=list(self.warnings))

    def assume(self, text: str) -> None:
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {problem}")

    def bad_rows(self, lines: Ints, problem: Callable[[int], str]) -> None:
        """Refuse the file, or warn if the caller is to leave these out. `problem` describes one, by position."""
        if not len(lines):
            return
        first = int(np.argmin(lines))
        if self.skip_bad_rows:
            self.warn(f"Left out {named_lines(lines)}. On line {lines[first]}, {problem(first)}")
            return
        others = lines[lines != lines[first]]
        also = f" The same goes for {named_lines(others)}." if len(others) else ""
        raise BadRow(
            f"{self.name}, line {lines[first]}: {problem(first)}{also} "
            "Mend the file, or leave such rows out with --skip-bad-rows."
        )


def named_lines(lines: Ints) -> str:
    lines = np.unique(lines)
    shown = ", ".join(map(str, lines[:_LINES_NAMED].tolist()))
    more = f" and {len(lines) - _LINES_NAMED:,} more" if len(lines) > _LINES_NAMED else ""
    return f"line{'s' * (len(lines) > 1)} {shown}{more}"


def quoted(text: str) -> str:
    return repr(text if len(text) <= 50 else text[:49] + "…")
