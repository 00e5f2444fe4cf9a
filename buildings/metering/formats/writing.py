"""Readings as tidy CSV."""

from collections.abc import Iterator

import numpy as np

from buildings.metering.formats.channels import Reading
from forecasting.series.days import wall_minutes
from forecasting.series.grid import Ints

_ROWS_AT_A_TIME = 50_000


def reading_csv(reading: Reading, timezone: str, *, weather: bool) -> Iterator[str]:
    """Yield the text in pieces, so that a long series is never held as text."""
    series = reading.series
    moments, values = reading.observations or (series.start_minutes, series.values)
    yield "timestamp,temp_c\n" if weather else "timestamp,minutes,kw\n"
    for first in range(0, len(values), _ROWS_AT_A_TIME):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        columns = [iso_stamps(moments[rows], timezone), [f"{value:z.12g}" for value in values[rows].tolist()]]
        if not weather:
            columns.insert(1, list(map(str, series.minutes[rows].tolist())))
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"


def iso_stamps(minutes: Ints, timezone: str) -> list[str]:
    wall = wall_minutes(minutes, timezone)
    offsets = (wall - minutes).tolist()
    suffixes = {
        offset: f":00{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
        for offset in set(offsets)
    }
    clocks = np.datetime_as_string(wall.astype("datetime64[m]")).tolist()
    return [clock + suffixes[offset] for clock, offset in zip(clocks, offsets, strict=True)]
