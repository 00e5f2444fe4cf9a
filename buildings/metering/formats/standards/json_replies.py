"""JSON. Open-Meteo has a reader of its own; any other readings go through the reader of tables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from buildings.errors import InputError
from buildings.metering.formats import words
from buildings.metering.formats.channels import Channel, Role
from buildings.metering.formats.naming import check_channels, numbered_apart
from buildings.metering.formats.options import Options, Question
from buildings.metering.formats.report import BadRow, Report, quoted
from buildings.metering.formats.standards import open_meteo_json
from buildings.metering.formats.standards.json_tables import Table, find_tables
from buildings.metering.formats.standards.json_text import RecordReport, cell_text, parse
from buildings.metering.formats.standards.settled import require_load
from buildings.metering.formats.tables.reader import table_channels
from buildings.metering.formats.tables.sheet import Sheet

# A comment or a code fence above it makes it bad JSON, and still no table.
_OPENING = re.compile(r"""\s*(?:(?://|/\*|#|```).*\n\s*){0,5}(?:\{\s*["'}]|\[\s*[\[{\]])""")
_CONSUMPTION_FIELDS = {"consumption", "interval_start", "interval_end"}  # As Octopus Energy's API replies.


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text))


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    document = parse(text, report)
    report = RecordReport(report.name, report.skip_bad_rows, report.assumptions, report.warnings)
    if open_meteo_json.is_reply(document):
        return open_meteo_json.channels(document, options, report)
    tables = find_tables(document, report)
    if not tables:
        raise report.error(_why_no_readings(document))
    last = document[-1] if isinstance(document, list) else document
    if isinstance(last, dict) and (last.get("next") or (last is document and last.get("previous"))):
        report.warn("This is one page of a longer reply. The other pages are not fetched.")
    found = _of_tables(tables, options, report)
    if (
        found
        and not options.channel
        and all(channel.role not in (Role.TEMPERATURE, Role.OTHER) for channel in found)
    ):
        require_load(options.weather and all(channel.unit for channel in found), report)
    return found


def _why_no_readings(document: Any) -> str:
    said = (
        [document.get(key) for key in ("reason", "detail", "message", "error")]
        if isinstance(document, dict)
        else []
    )
    if reason := next((each for each in said if isinstance(each, str) and each), ""):
        return f"it holds no readings, only the message {cell_text(reason)[:200]!r}. Fetch it again."
    return 'it has no list of times and numbers, such as [{"timestamp": "2026-03-01T14:30Z", "kw": 12.5}].'


def _of_tables(tables: list[Table], options: Options, report: Report) -> list[Channel]:
    read: list[tuple[Table, Report, list[Channel]]] = []
    failures: list[tuple[Table, InputError]] = []
    for table in tables:
        own = (
            report.fork()
            if len(tables) == 1
            else replace(report.fork(), name=f"{report.name}, {_place(table)}")
        )
        try:
            read.append((table, own, table_channels(_sheet(table, own), options, own)))
        except (BadRow, Question):
            raise
        except InputError as error:  # It may be a list of something else, such as bills.
            failures.append((table, error))
    if not read:
        raise failures[0][1]
    read = [each for each in read if each[2]]
    check_channels(sum(len(found) for _, _, found in read), report)
    for _, own, _ in read:
        for _, failure in failures[:6]:
            own.warn(f"Passed over {failure}")
    if len(read) == 1:
        return [replace(channel, labels=(*channel.labels, *read[0][0].ids)) for channel in read[0][2]]
    return numbered_apart([_told_apart(channel, table) for table, _, found in read for channel in found])


def _place(table: Table) -> str:
    return "list " + quoted(" ".join([*table.ids, *table.path[-2:]]))


def _told_apart(channel: Channel, table: Table) -> Channel:
    where = [each for each in (*table.ids, *table.path[-2:]) if each != channel.name]
    is_export = channel.role == Role.LOAD and words.EXPORT(" ".join(table.path))
    return replace(
        channel,
        name=" ".join([*where, channel.name]),
        role=Role.EXPORT if is_export else channel.role,
        labels=(channel.name, *channel.labels, *table.ids, *table.path),
        meter=channel.meter or " ".join(table.ids),
    )


def _sheet(table: Table, report: Report) -> Sheet:
    odd = np.array([number for number, record in enumerate(table.records, 1) if record is None], np.int64)
    report.bad_rows(odd, lambda _: "this is not shaped like the other records.")
    rows = table.rows(report)
    if set(rows[0]) >= _CONSUMPTION_FIELDS and not any(map(words.UNIT, rows[0])):
        rows[0][rows[0].index("consumption")] = "consumption (kWh)"
        report.assume(
            "Consumption is in kWh, as this kind of reply gives it for electricity. Gas may be in m³."
        )
    return Sheet.of(rows, lines=range(len(rows)))
