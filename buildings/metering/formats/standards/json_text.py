"""Parsing JSON within limits, and naming its records where other files have lines."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from buildings.errors import InputError
from buildings.metering.formats.report import BadRow, Report, quoted
from buildings.metering.limits import MAX_CELLS, MAX_ROWS
from forecasting.series.grid import Ints

_SPACE = re.compile(r"\s*")
_LINE = re.compile(r"\b(l|L)ine(?=s? \d)")
_UNPRINTABLE = re.compile("[\0-\x1f\ud800-\udfff]")


class RecordReport(Report):
    """JSON is often one long line, so a record goes by its number in its list, from 1."""

    def assume(self, text: str) -> None:
        super().assume(_by_record(text))

    def warn(self, text: str) -> None:
        super().warn(_by_record(text))

    def error(self, problem: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}{f', record {line}' if line else ''}: {_by_record(problem)}")

    def bad_rows(self, lines: Ints, problem: Callable[[int], str]) -> None:
        try:
            super().bad_rows(lines, problem)
        except BadRow as error:
            raise BadRow(self.name + _by_record(str(error).removeprefix(self.name))) from None


def _by_record(text: str) -> str:
    return _LINE.sub(lambda match: "record" if match[1] == "l" else "Record", text)


def parse(text: str, report: Report) -> Any:
    """Return the document, with each number as its own text. Several, one after another, come as a list."""
    if text.count("{") + text.count("[") > MAX_ROWS or text.count(",") > MAX_CELLS:
        raise report.error(f"it has more than {MAX_ROWS:,} records or {MAX_CELLS:,} values. Split it.")

    def unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise report.error(f"an object has {quoted(key)} twice. Remove one.")
        return members

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unrepeated
    )
    documents, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON at column {error.colno} ({error.msg}). Mend it, or fetch it again."
        raise report.error(problem, error.lineno) from None
    except RecursionError:
        raise too_deep(report) from None
    return documents[0] if len(documents) == 1 else documents


def too_deep(report: Report) -> InputError:
    return report.error("its lists and objects are nested too deeply. Give a plain list of readings.")


def cell_text(value: Any) -> str:
    """Return what a table's cell would hold."""
    if isinstance(value, str):
        return value if value.isprintable() else _UNPRINTABLE.sub(" ", value)
    if isinstance(value, list | dict):
        return "[…]" if isinstance(value, list) else "{…}"
    return "" if value is None else str(value).lower()
