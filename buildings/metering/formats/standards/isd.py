"""NOAA's Integrated Surface Database, as fixed-width records or as the global-hourly CSV. Times are UTC."""

import re
from functools import partial

import numpy as np

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.channels import Channel
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, named_lines, quoted
from buildings.metering.formats.standards.observations import (
    picked,
    station_rows,
    temperature_channel,
    timed_rows,
)
from buildings.metering.formats.standards.records import (
    Faults,
    Header,
    numbered_lines,
    opening_lines,
    pass_over_titles,
    squashed,
)
from buildings.metering.formats.standards.settled import ignore_options
from forecasting.series.grid import Ints

_CONTROL = re.compile(
    r"\d{4}(?P<station>\w{6}\d{5})(?P<day>\d{8})(?P<clock>\d{4}).[-+]\d{5}[-+]\d{6}", re.ASCII
)
_TENTHS, _QUALITY = slice(87, 92), 92
_TEMPERATURE = re.compile(r"([-+]\d{4}),(\w)", re.ASCII)  # Tenths of °C, and a quality code.
_MISSING_TENTHS = 9999
_SUSPECT, _ERRONEOUS = ["2", "6"], ["3", "7"]


def recognises(text: str) -> bool:
    lines = opening_lines(text)
    return any(_CONTROL.match(line.lstrip(' "')) for line in lines) or (
        any(map(_TEMPERATURE.search, lines)) and Header.find(text, _is_header) is not None
    )


def _is_header(names: list[str]) -> bool:
    return {"date", "tmp"} <= set(map(squashed, names))


def channels(text: str, options: Options, report: Report) -> list[Channel]:
    if header := Header.find(text, _is_header):
        wanted = [header.position(name) for name in ("station", "date", "tmp")]
        lines, (stations, times, texts) = header.columns(text, wanted, report)
    else:
        lines, (stations, times, texts) = _fixed_columns(text, report)
    return [
        temperature_channel(
            f"{station} TMP".strip(),
            partial(_rows, picked(times, rows), picked(texts, rows), lines[rows], options),
            options,
            report,
            meter=station,
            labels=("TMP", "air temperature", station[:6], f"{station[:6]}-{station[6:]}"),
        )
        for station, rows in station_rows(stations, times, lines, report).items()
    ]


def _fixed_columns(text: str, report: Report) -> tuple[Ints, list[list[str]]]:
    """Return the lines, and the station, time and temperature as the CSV has them."""
    lines: list[int] = []
    stations, times, texts, titles, faults = [], [], [], [], Faults()
    for number, line in numbered_lines(text, report):
        record = line.lstrip(' "')
        if (control := _CONTROL.match(record)) and len(record) > _QUALITY:
            lines.append(number)
            stations.append(control["station"])
            times.append(f"{control['day']}T{control['clock']}")
            texts.append(f"{record[_TENTHS]},{record[_QUALITY]}")
        elif lines or record[:1].isdigit():
            faults.add(number, "{} is not a whole ISD record.", record)
        else:
            titles.append(number)
    pass_over_titles(titles, report)
    faults.tell(report)
    return np.array(lines, np.int64), [stations, times, texts]


def _rows(
    times: list[str], texts: list[str], lines: Ints, options: Options, report: Report
) -> tuple[Rows, str]:
    matches = [_TEMPERATURE.fullmatch(text) for text in texts]
    good = np.array([bool(match) or not text for match, text in zip(matches, texts, strict=True)])
    bad = np.flatnonzero(~good)
    report.bad_rows(lines[bad], lambda at: f"{quoted(texts[bad[at]])} is not a temperature such as +0123,1.")
    tenths = np.array([int(match[1]) if match else _MISSING_TENTHS for match in matches])
    codes = np.array([match[2] if match else "" for match in matches])
    known = np.abs(tenths) != _MISSING_TENTHS
    if (suspect := known & np.isin(codes, _SUSPECT)).any():
        report.warn(f"NOAA marks temperatures as suspect on {named_lines(lines[suspect])}. They are kept.")
    if (wrong := known & np.isin(codes, _ERRONEOUS)).any():
        report.warn(f"Left out the temperatures that NOAA marks as erroneous: {named_lines(lines[wrong])}.")
    ignore_options(options, report, "clock")
    report.assume("Times are UTC and temperatures are tenths of °C, as in all ISD files.")
    values = np.where(known, tenths / 10, np.nan)
    return timed_rows(times, values, good & ~wrong, lines, lambda _: 0, options, report), "C"
