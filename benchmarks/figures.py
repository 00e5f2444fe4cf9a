"""Measured figures beside their targets, for people and for scripts."""

import json
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Rule = Literal["at most", "under", "at least"]
_HOLDS = {"at most": operator.le, "under": operator.lt, "at least": operator.ge}


@dataclass(frozen=True)
class Figure:
    name: str
    value: float  # NaN, for one that could not be measured, meets no target.
    rule: Rule
    must: float

    @property
    def met(self) -> bool:
        return bool(_HOLDS[self.rule](self.value, self.must))


def figures_json(figures: Sequence[Figure]) -> str:
    listed = [
        {
            "name": figure.name,
            "value": figure.value if math.isfinite(figure.value) else None,
            "must": figure.must,
            "rule": figure.rule,
            "met": figure.met,
        }
        for figure in figures
    ]
    return json.dumps({"figures": listed})


def figures_table(figures: Sequence[Figure]) -> str:
    rows = [
        [figure.name, f"{figure.value:.4g}", f"{figure.rule} {figure.must:g}", "yes" if figure.met else "NO"]
        for figure in figures
    ]
    return table(["Figure", "Value", "Must be", "Met"], rows)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return Markdown that also lines up in a terminal."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
