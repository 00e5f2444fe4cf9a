"""What a report says."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import isodate
import numpy as np

from buildings.openadr import figures
from buildings.openadr.contact import storable
from buildings.openadr.models import ReceivedEvent
from buildings.openadr.v3.api import Json
from buildings.openadr.v3.reading import targets_of
from buildings.openadr.v3.slots import Slot
from buildings.portfolio.models import Building
from forecasting.series.grid import Floats, Period

OPTING = "OPERATING_STATE"
_AGGREGATE = "AGGREGATED_REPORT"
# The usual units, and the type of reading.
_FIGURES = {
    "USAGE": ("KWH", "DIRECT_READ"),
    "DEMAND": ("KW", "MEAN"),
    "BASELINE": ("KWH", "ESTIMATED"),
    "DELTA_USAGE": ("KWH", "ESTIMATED"),
    "USAGE_FORECAST": ("KWH", "FORECAST"),
    "LOAD_SHED_DELTA_AVAILABLE": ("KW", "FORECAST"),
}
KINDS = (OPTING, *_FIGURES)


@dataclass(frozen=True)
class Content:
    descriptor: Json
    resources: list[Json]
    is_complete: bool


def content_of(received: ReceivedEvent, asked: Json, slots: list[Slot], now: datetime) -> Content | None:
    """None: no building of ours is mapped to it."""
    kind = asked["payloadType"]
    if kind == OPTING:
        return _opting(received, slots)
    if not (buildings := _buildings(received, asked)):
        return None
    units, reading_type = _FIGURES[kind]
    units = asked["units"] if asked.get("units") in ("KW", "KWH") else units
    periods = [(slot.start, slot.end) for slot in slots]
    scale = np.array([(end - start) / timedelta(hours=1) for start, end in periods]) if units == "KWH" else 1
    groups = {_AGGREGATE: buildings} if asked.get("aggregate") else {each.site: [each] for each in buildings}
    values = {name: _kw(kind, received, group, periods, now) * scale for name, group in groups.items()}
    resources = [
        _resource(name, slots, [_payloads(kind, value) for value in row.tolist()])
        for name, row in values.items()
    ]
    described = {"payloadType": kind, "readingType": reading_type, "units": units}
    return Content(described, resources, not np.isnan(list(values.values())).any())


def _buildings(received: ReceivedEvent, asked: Json) -> list[Building]:
    buildings, keys = figures.buildings_in(received), [storable(key) for key in targets_of(asked)]
    targets = received.connection.targets.filter(key__in=keys)
    if not keys or targets.filter(means_all=True).exists():
        return buildings
    named = set(targets.values_list("buildings", flat=True))
    return [each for each in buildings if each.pk in named]


def _kw(
    kind: str, received: ReceivedEvent, buildings: list[Building], periods: list[Period], now: datetime
) -> Floats:
    match kind:
        case "BASELINE":
            return figures.baseline_kw(received, buildings, periods)
        case "DELTA_USAGE":
            return figures.usage_kw(buildings, periods, now) - figures.baseline_kw(
                received, buildings, periods
            )
        case "USAGE_FORECAST":
            return np.maximum(figures.forecast_kw(buildings, periods), 0)
        case "LOAD_SHED_DELTA_AVAILABLE":
            return figures.available_kw(received.remote_programme.programme, buildings, periods)
    return np.maximum(figures.usage_kw(buildings, periods, now), 0)  # The standard allows no export here.


def _payloads(kind: str, value: float) -> list[Json]:
    if math.isnan(value):
        return [{"type": "DATA_QUALITY", "values": ["MISSING"]}]
    return [{"type": kind, "values": [round(value, 3)]}]


def _opting(received: ReceivedEvent, slots: list[Slot]) -> Content:
    ours = list(received.events.filter(cancelled_at=None).values_list("start", "end"))

    def state_in(slot: Slot) -> str:
        if any(start < slot.end and slot.start < end for start, end in ours):
            return "RUNNING_CURTAILED"
        return "RUNNING_NORMAL" if received.outcome in ("taken", "noted") else "RUNNING_OPTED_OUT"

    payloads = [[{"type": OPTING, "values": [state_in(slot)]}] for slot in slots]
    return Content({"payloadType": OPTING}, [_resource(_AGGREGATE, slots, payloads)], is_complete=True)


def _resource(name: str, slots: list[Slot], payloads: list[list[Json]]) -> Json:
    intervals = [
        {
            "id": slot.label,
            "intervalPeriod": {
                "start": isodate.datetime_isoformat(slot.start),
                "duration": isodate.duration_isoformat(slot.end - slot.start),
            },
            "payloads": each,
        }
        for slot, each in zip(slots, payloads, strict=True)
    ]
    return {"resourceName": name, "intervals": intervals}
