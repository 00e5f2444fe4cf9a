"""The resources in a Green Button (ESPI) feed, gathered as its XML streams by. No tree is built."""

import math
import re
from array import array
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from buildings.metering.formats.report import Report
from buildings.metering.limits import MAX_ROWS

MAX_DEPTH = 50
MAX_RESOURCES = 500_000
KINDS = ("UsagePoint", "MeterReading", "ReadingType", "IntervalBlock")
_PIECE_CHARACTERS = 1 << 20
_LONGEST_TOKEN_PIECES = 4
_LONGEST_TEXT = 200
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_SECONDS = re.compile(r"\+?(\d{1,13})(?:\.0*)?", re.ASCII)
_SPACE = re.compile(r"\s*")


@dataclass(eq=False)
class Entry:
    title: str = ""
    links: list[tuple[str, str]] = field(default_factory=list)  # Each one's rel and href.


@dataclass(eq=False)
class Resource:
    kind: str
    entry: Entry
    line: int
    position: int  # In the feed.
    fields: dict[str, str] = field(default_factory=dict)
    # Five for each reading: its line, start and duration in seconds, value, and quality. NaN is not given.
    readings: "array[float]" = field(default_factory=lambda: array("d"))
    faults: list[tuple[int, str, str]] = field(default_factory=list)  # As `Faults.add` takes them.


def read_feed(text: str, report: Report) -> list[Resource]:
    return _Feed(report).read(text)


class _Feed:
    def __init__(self, report: Report) -> None:
        self._report = report
        # Namespaces are left alone, since feeds use any prefix and some forget to declare theirs.
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype  # Entities can be declared nowhere else.
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._resources: list[Resource] = []
        self._open: list[Resource] = []
        self._path = [""]
        self._entry, self._text = Entry(), ""
        self._reading: dict[str, str] | None = None
        self._lines_before = self._reading_line = self._reading_count = 0

    def read(self, text: str) -> list[Resource]:
        space = _SPACE.match(text)
        first = space.end() if space else 0
        self._lines_before, stalled = text.count("\n", 0, first), 0
        try:
            for start in range(first, len(text), _PIECE_CHARACTERS):
                reached = self._parser.CurrentByteIndex
                self._parser.Parse(text[start : start + _PIECE_CHARACTERS])
                stalled = stalled + 1 if self._parser.CurrentByteIndex == reached else 0
                if stalled > _LONGEST_TOKEN_PIECES:  # The parser would scan it again for each piece.
                    raise self._report.error("a tag or comment runs on for megabytes. Remove it.", self._line)
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            problem = f"the XML is damaged or cut short ({expat.ErrorString(error.code)}). Download it again."
            raise self._report.error(problem, error.lineno + self._lines_before) from None
        return self._resources

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_before

    def _refuse_doctype(self, *_: object) -> NoReturn:
        raise self._report.error(
            "a DOCTYPE or entity has no place in Green Button data. Remove it.", self._line
        )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name, parent, self._text = tag.rpartition(":")[2], self._path[-1], ""
        self._path.append(name)
        if len(self._path) > MAX_DEPTH:
            raise self._report.error("the XML is nested too deeply to be Green Button data.", self._line)
        if name == "IntervalReading":
            self._reading, self._reading_line = {}, self._line
        elif name == "entry":
            self._entry = Entry()
        elif name == "link" and parent == "entry":
            self._entry.links.append((attributes.get("rel", ""), attributes.get("href", "")))
        elif name in KINDS:
            self._open.append(Resource(name, self._entry, self._line, len(self._resources)))
            self._resources.append(self._open[-1])
            if len(self._resources) > MAX_RESOURCES:
                raise self._report.error(f"it has more than {MAX_RESOURCES:,} entries. Split it.")

    def _characters(self, text: str) -> None:
        if len(self._text) < _LONGEST_TEXT:
            self._text = (self._text + text).lstrip()

    def _end(self, _: str) -> None:
        name, text, self._text = self._path.pop(), self._text[:_LONGEST_TEXT].strip(), ""
        if name in KINDS:
            self._open.pop()
        elif name == "IntervalReading":
            self._add_reading(self._reading or {})
            self._reading = None
        elif self._reading is not None:
            self._reading[name] = text
        elif name == "title" and self._path[-1] == "entry":
            self._entry.title = text
        elif text and self._open and self._path[-1] in (self._open[-1].kind, "ServiceCategory", "interval"):
            self._open[-1].fields[name] = text

    def _add_reading(self, fields: dict[str, str]) -> None:
        self._reading_count += 1
        if self._reading_count > MAX_ROWS:
            raise self._report.error(f"it has more than {MAX_ROWS:,} readings. Split it.")
        if not self._open or self._open[-1].kind != "IntervalBlock":
            raise self._report.error("an IntervalReading is outside any IntervalBlock.", self._reading_line)
        block, value = self._open[-1], fields.get("value", "")
        start, duration = (_SECONDS.fullmatch(fields.get(name) or "0") for name in ("start", "duration"))
        if not start or not duration:
            text = fields["duration" if start else "start"]
            block.faults.append((self._reading_line, "{} is not a whole number of seconds.", text))
        elif value and not _NUMBER.fullmatch(value):
            block.faults.append((self._reading_line, "{} is not a usable number.", value))
        else:
            quality = fields.get("quality", "")
            block.readings.extend(
                (
                    self._reading_line,
                    float(start[1]) if fields.get("start") else math.nan,
                    float(duration[1]),
                    float(value or "nan"),
                    float(quality if quality.isascii() and quality.isdigit() else "nan"),
                )
            )
