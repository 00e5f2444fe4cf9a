"""Reading any meter or weather file: the one way in for `read`, `load`, `backtest` and imports."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

from buildings.errors import InputError
from buildings.metering.formats.archives import read_file, unpack
from buildings.metering.formats.channels import Channel, Reading, choose
from buildings.metering.formats.combining import combined
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import BadRow, Report, quoted
from buildings.metering.formats.standards import STANDARDS
from buildings.metering.formats.tables.delimited import read_delimited
from buildings.metering.formats.tables.reader import table_channels
from buildings.metering.formats.tables.sheet import Sheet
from buildings.metering.formats.tables.workbook import is_workbook, read_workbook
from buildings.metering.formats.text import decode
from buildings.portfolio.validators import check_timezone

_OTHERS_NAMED = 6
_ROWS_TO_RECOGNISE = 20

Opener = Callable[[], tuple[str, list[Channel]]]  # Gives a part's format and its channels.


@dataclass(frozen=True, eq=False)
class Export:
    """A file whose layout is understood. Its channels' values are read when asked for."""

    name: str
    format: str
    channels: list[Channel]
    options: Options
    warnings: list[str]

    @classmethod
    def at(cls, path: Path, options: Options) -> Self:
        return cls._of_files(unpack(read_file(path), path.name), path.name, options)

    @classmethod
    def of(cls, content: bytes, name: str, options: Options) -> Self:
        return cls._of_files(unpack(content, name), name, options)

    @classmethod
    def _of_files(cls, files: list[tuple[str, bytes]], name: str, options: Options) -> Self:
        check_timezone(options.timezone)
        opened: list[tuple[str, str, list[Channel]]] = []
        failures: list[InputError] = []
        for part, opener in _parts(files, name, options):
            try:
                opened.append((part, *opener()))
            except (BadRow, Question):
                raise
            except InputError as error:  # It may be only a note, or a sheet of daily totals.
                failures.append(error)
        if not opened:
            raise failures[0] if failures else InputError(f"{name} is empty.")
        channels = [
            replace(each, part=part * (len(opened) > 1)) for part, _, found in opened for each in found
        ]
        warnings = [f"Passed over {error}" for error in failures[:_OTHERS_NAMED]]
        if len(failures) > _OTHERS_NAMED:
            warnings.append(f"Passed over {len(failures) - _OTHERS_NAMED} more parts that hold no readings.")
        return cls(name, opened[0][1], channels, options, warnings)

    def read(self) -> Reading:
        """Return the channel that the options name, or the only one that can be meant."""
        chosen = choose(self.channels, self.options, self.name)
        reading = self.read_channels(chosen, weather=self.options.weather)
        others = [each.name for each in self.channels if each not in chosen]
        if others and not self.options.channel:
            named = ", ".join(map(quoted, others[:_OTHERS_NAMED])) + ", and others" * (
                len(others) > _OTHERS_NAMED
            )
            reading.assumptions.append(f"The channel is {quoted(reading.channel)}, and not {named}.")
        return reading

    def read_channels(self, channels: Sequence[Channel], *, weather: bool) -> Reading:
        reading = combined(channels, weather, self.name)
        return replace(reading, warnings=[*self.warnings, *reading.warnings])


def _parts(files: list[tuple[str, bytes]], name: str, options: Options) -> Iterator[tuple[str, Opener]]:
    """Yield each file and each sheet. `files` is emptied on the way, which frees its memory."""
    is_alone = len(files) == 1
    while files:
        part = "" if is_alone else files[0][0]
        report = Report(f"{name}: {part}" if part else name, options.skip_bad_rows)
        if not is_workbook(files[0][1]):
            yield part, partial(_open_text, [files.pop(0)[1]], options, report)
            continue
        for sheet in read_workbook(files.pop(0)[1], report):
            of_sheet = Report(f"{report.name}, sheet {quoted(sheet.name)}", options.skip_bad_rows)
            yield f"{part} {sheet.name}".strip(), partial(_open_sheet, sheet, options, of_sheet)


def _open_text(held: list[bytes], options: Options, report: Report) -> tuple[str, list[Channel]]:
    text = decode(held.pop(), report)
    if not text or text.isspace():
        raise report.error("it is empty.")
    for standard in STANDARDS:
        if standard.recognises(text):
            return standard.name, standard.channels(text, options, report)
    sheet = read_delimited(text, report)
    del text
    return "Table", table_channels(sheet, options, report)


def _open_sheet(sheet: Sheet, options: Options, report: Report) -> tuple[str, list[Channel]]:
    # A standard file may have been saved from a spreadsheet, and its fixed clock still holds.
    first_rows = sheet.as_csv(_ROWS_TO_RECOGNISE)
    for standard in STANDARDS:
        if standard.recognises(first_rows):
            return standard.name, standard.channels(sheet.as_csv(len(sheet.lines)), options, report)
    return "Workbook", table_channels(sheet, options, report)
