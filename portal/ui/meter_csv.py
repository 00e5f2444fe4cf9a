"""A meter's raw or cleaned readings as CSV that `read` reads. No cell holds text that a user wrote."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from buildings.metering.formats.writing import iso_stamps
from buildings.metering.models import Meter
from buildings.metering.quality import Stretch, raw_readings, stretches
from forecasting.series.cleaning import Verdict
from forecasting.series.intervals import IntervalSeries

_ROWS_AT_A_TIME = 20_000
_DROPPED = np.array(["kept", *(f"dropped {verdict.name.lower()}" for verdict in list(Verdict)[1:])], object)
_FILLED = np.array(
    ["filled gap", *(f"replaced {verdict.name.lower()}" for verdict in list(Verdict)[1:])], object
)


def raw_csv(meter: Meter, start: datetime, end: datetime) -> Iterator[str]:
    yield f"{_header(meter)}\n"
    for readings in raw_readings(meter, start, end):
        yield from _lines(readings, meter.building.timezone)


def cleaned_csv(meter: Meter, start: datetime, end: datetime, now: datetime) -> Iterator[str]:
    """A dropped reading keeps its row, with a blank value and the reason."""
    yield f"{_header(meter)},cleaning\n"
    for stretch in stretches(meter, start, end, now):
        rows, actions = _cleaned_rows(stretch)
        yield from _lines(rows, meter.building.timezone, actions)


def _header(meter: Meter) -> str:
    return f"timestamp,minutes,{'temp_c' if meter.kind == Meter.Kind.TEMPERATURE else 'kw'}"


def _cleaned_rows(stretch: Stretch) -> tuple[IntervalSeries, np.ndarray]:
    readings, verdicts, fills = stretch.readings, stretch.verdicts, stretch.fills
    is_replaced = stretch.are_filled(readings.start_minutes, readings.end_minutes)
    reasons = np.full(len(fills), Verdict.KEPT)
    replacing = np.searchsorted(fills.end_minutes, readings.start_minutes[is_replaced], "right")
    reasons[replacing] = verdicts[is_replaced]
    readings, verdicts = readings.select(~is_replaced), verdicts[~is_replaced]
    rows = IntervalSeries(
        np.append(readings.start_minutes, fills.start_minutes),
        np.append(readings.minutes, fills.minutes),
        np.append(np.where(verdicts == Verdict.KEPT, readings.values, np.nan), fills.values),
    )
    order = np.argsort(rows.start_minutes, kind="stable")
    return rows.select(order), np.append(_DROPPED[verdicts], _FILLED[reasons])[order]


def _lines(series: IntervalSeries, zone: str, actions: np.ndarray | None = None) -> Iterator[str]:
    for first in range(0, len(series), _ROWS_AT_A_TIME):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        columns = [
            iso_stamps(series.start_minutes[rows], zone),
            list(map(str, series.minutes[rows].tolist())),
            [f"{value:z.15g}" if value == value else "" for value in series.values[rows].tolist()],
            *([] if actions is None else [actions[rows].tolist()]),
        ]
        yield "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"
