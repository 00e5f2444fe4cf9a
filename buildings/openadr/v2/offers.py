"""The reports that the server may ask for."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from django.db.models import QuerySet

from buildings.openadr.mapping import buildings_of
from buildings.openadr.models import Connection, RemoteProgramme, RemoteTarget
from buildings.portfolio.models import Building

REPORTS = ("TELEMETRY_USAGE", "HISTORY_USAGE")  # Each is its own specifier's id.
HISTORY = timedelta(days=60)
MOST_TARGETS = 50  # A longer offer would pass the 1 MB that servers commonly take.

_ENERGY = {"name": "energyReal", "description": "RealEnergy", "unit": "Wh", "scale": "k"}
_POWER = {"name": "powerReal", "description": "RealPower", "unit": "W", "scale": "k"}
_SUPPLY = {"hertz": 0, "voltage": 0, "ac": True}  # The schema demands it, and a sum of buildings has none.
_SAMPLING = {"min_period": timedelta(minutes=1), "max_period": timedelta(hours=1), "on_change": False}


class Quantity(StrEnum):
    USAGE = "usage"
    DEMAND = "demand"
    BASELINE = "baseline"
    AVAILABLE = "available"


_TYPES = {  # Of the report, and of the reading.
    Quantity.USAGE: ("usage", "Summed"),
    Quantity.DEMAND: ("demand", "Summed"),
    Quantity.BASELINE: ("baseline", "Derived"),
    Quantity.AVAILABLE: ("upRegulationCapacityAvailable", "Projected"),
}


@dataclass(frozen=True)
class Point:
    """One quantity, summed over the buildings of a mapped programme or target."""

    quantity: Quantity
    subject: RemoteProgramme | RemoteTarget

    @property
    def id(self) -> str:
        kind = "target" if isinstance(self.subject, RemoteTarget) else "programme"
        return f"{kind}-{self.subject.pk}-{self.quantity}"

    @property
    def buildings(self) -> QuerySet[Building]:
        subject = self.subject
        return subject.buildings.all() if isinstance(subject, RemoteTarget) else buildings_of(subject)


def points_of(connection: Connection) -> dict[str, Point]:
    programmes = connection.programmes.filter(is_ignored=False).exclude(programme=None).order_by("pk")
    targets = connection.targets.filter(means_all=False).exclude(buildings=None).order_by("pk")
    subjects: list[RemoteProgramme | RemoteTarget] = [*programmes, *targets[:MOST_TARGETS]]
    points = (Point(quantity, subject) for subject in subjects for quantity in Quantity)
    return {point.id: point for point in points}


def described(points: dict[str, Point], now: datetime) -> list[dict[str, Any]]:
    """As `oadrRegisterReport` has them."""
    return [
        {
            "report_name": name,
            "report_specifier_id": name,
            "duration": HISTORY,
            "created_date_time": now,
            "report_descriptions": list(map(_description, points.values())),
        }
        for name in (REPORTS if points else ())
    ]


def _description(point: Point) -> dict[str, Any]:
    report_type, reading_type = _TYPES[point.quantity]
    key, is_target = point.subject.key, isinstance(point.subject, RemoteTarget)
    kind, _, name = key.partition(":")
    source = {"groupID": "group_id", "groupName": "group_name", "partyID": "party_id"}.get(
        kind, "resource_id"
    )
    return {
        "r_id": point.id,
        "report_type": report_type,
        "reading_type": reading_type,
        "report_data_source": {source: name or key} if is_target else {"resource_id": key},
        "market_context": None if is_target else key,
        "measurement": _ENERGY
        if point.quantity == Quantity.USAGE
        else _POWER | {"power_attributes": _SUPPLY},
        "sampling_rate": _SAMPLING,
    }
