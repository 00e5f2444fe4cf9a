"""Open-Meteo's replies, whether they came as JSON or as CSV. One offset holds for a whole series."""

import re
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from buildings.metering.formats.assembly import Rows
from buildings.metering.formats.channels import Channel, Role
from buildings.metering.formats.clocks import Offsets, standard_offsets
from buildings.metering.formats.naming import check_channels, numbered_apart
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report, quoted
from buildings.metering.formats.standards.observations import (
    temperature_channel,
    temperatures,
    timed_rows,
    utc_name,
)
from buildings.metering.formats.standards.settled import ignore_options
from buildings.metering.formats.units import temperature_unit_in
from forecasting.series.grid import Ints

AIR = "temperature_2m"
CURRENT_LEFT_OUT = "The current weather is no part of the series, and is left out."
_TEMPERATURE = re.compile("temperature|dew_?point")
_OF_A_DAY = re.compile(r"_(?:max|min|mean)(?:_|$)")
_LARGEST_OFFSET_SECONDS = 14 * 3600


@dataclass(frozen=True)
class Place:
    name: str = ""  # Blank for the only one.
    offset_seconds: str = ""
    labels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Variable:
    place: Place
    section: str  # Such as hourly.
    name: str
    unit: str
    times: list[str]
    values: list[str]
    lines: Ints


def is_temperature(name: str) -> bool:
    return bool(_TEMPERATURE.search(name)) and not _OF_A_DAY.search(name)


def variable_channels(variables: list[Variable], options: Options, report: Report) -> list[Channel]:
    """Air temperature is what is meant, and by the hour if there is a choice. The rest are read by name."""
    check_channels(len(variables), report)
    if not variables:
        raise report.error(f"this Open-Meteo reply has no temperatures by the hour. Ask it for hourly={AIR}.")
    air = [each for each in variables if each.name == AIR] or [
        each for each in variables if each.name.startswith(AIR)
    ]
    meant = set([each for each in air if each.section == "hourly"] or air)
    has_sections = len({each.section for each in variables}) > 1
    channels = [
        replace(
            temperature_channel(
                " ".join(filter(None, [each.place.name, each.section * has_sections, each.name])),
                partial(_rows, each, options),
                options,
                report,
                meter=each.place.name,
                labels=(each.name, each.section, *each.place.labels),
            ),
            role=Role.TEMPERATURE if each in meant else Role.OTHER,
        )
        for each in variables
    ]
    return numbered_apart(channels)


def _rows(variable: Variable, options: Options, report: Report) -> tuple[Rows, str]:
    values, good = temperatures(variable.values, variable.lines, report)
    offsets_at = partial(_offsets, variable.place, options, report)
    rows = timed_rows(variable.times, values, good, variable.lines, offsets_at, options, report)
    return rows, temperature_unit_in(re.sub("[^ -~]+", " ", variable.unit))  # The degree sign may be garbled.


def _offsets(place: Place, options: Options, report: Report, wall_minutes: Ints) -> Ints | int:
    if text := place.offset_seconds:
        if not re.fullmatch(r"[-+]?\d{1,5}(?:[.,]0+)?", text) or (
            abs(seconds := int(re.split("[.,]", text)[0])) > _LARGEST_OFFSET_SECONDS
        ):
            raise report.error(f"utc_offset_seconds is {quoted(text)}, which is no offset from UTC. Mend it.")
        ignore_options(options, report, "clock")
        report.assume(f"Times are {utc_name(seconds // 60)} throughout, as utc_offset_seconds says.")
        return seconds // 60
    if options.clock == "standard":
        return standard_offsets(wall_minutes, options.timezone)
    if options.clock == "local":
        offsets = Offsets.at(wall_minutes, options.timezone)
        return np.where(pd.Series(wall_minutes).duplicated(), offsets.after, offsets.before)
    say = report.assume if options.timezone == "UTC" else report.warn
    say(
        "There is no utc_offset_seconds, so times are taken as GMT, which is Open-Meteo's default. "
        "If they are the building's, use --clock local or --clock standard."
    )
    return 0
