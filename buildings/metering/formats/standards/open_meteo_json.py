"""Open-Meteo's JSON: parallel arrays for one place, or a list of such replies."""

from typing import Any

import numpy as np

from buildings.metering.formats.channels import Channel
from buildings.metering.formats.options import Options
from buildings.metering.formats.report import Report
from buildings.metering.formats.standards.json_text import cell_text
from buildings.metering.formats.standards.open_meteo import (
    CURRENT_LEFT_OUT,
    Place,
    Variable,
    is_temperature,
    variable_channels,
)
from buildings.metering.formats.tables.sheet import check_extent

_SECTIONS = ("hourly", "minutely_15", "three_hourly", "six_hourly")


def is_reply(document: Any) -> bool:
    return all(
        isinstance(each, dict)
        and (
            {"latitude", "utc_offset_seconds"} <= each.keys()
            or any(section in each and f"{section}_units" in each for section in _SECTIONS)
        )
        for each in _replies(document)
    )


def _replies(document: Any) -> list[Any]:
    return document if isinstance(document, list) and document else [document]


def channels(document: Any, options: Options, report: Report) -> list[Channel]:
    replies, variables = _replies(document), []
    for position, reply in enumerate(replies):
        # The first place has no location_id, and is number 0.
        labels = (
            str(position),
            *(cell_text(reply.get(key)) for key in ("latitude", "longitude", "timezone")),
        )
        place = Place(
            f"location {position}" * (len(replies) > 1), cell_text(reply.get("utc_offset_seconds")), labels
        )
        for section in _SECTIONS:
            variables += _variables(reply, section, place, report)
        if "current" in reply or "current_weather" in reply:
            report.assume(CURRENT_LEFT_OUT)
    return variable_channels(variables, options, report)


def _variables(reply: dict[str, Any], section: str, place: Place, report: Report) -> list[Variable]:
    arrays, units = reply.get(section), reply.get(f"{section}_units")
    if not isinstance(arrays, dict) or arrays.get("time") == []:
        return []
    if not isinstance(arrays.get("time"), list):
        raise report.error(f"{section} has no list named time. Fetch the reply again.")
    check_extent(len(arrays["time"]), len(arrays), report.name)
    times, variables = list(map(cell_text, arrays["time"])), []
    for key in filter(is_temperature, arrays):
        name = cell_text(key)
        if not isinstance(arrays[key], list) or len(arrays[key]) != len(times):
            raise report.error(
                f"{section} has {len(times):,} times, but not as many {name}. Fetch the reply again."
            )
        unit = cell_text(units.get(key)) if isinstance(units, dict) else ""
        values = list(map(cell_text, arrays[key]))
        variables.append(Variable(place, section, name, unit, times, values, np.arange(1, len(times) + 1)))
    return variables
