"""A plan's results as they are stored, so that pages need neither the model nor a solver. None is unknown."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any, Self

import numpy as np

from forecasting.series.grid import Floats, Grid, from_minute

Series = list[float | None]


def known(value: float | None) -> float | None:
    return None if value is None or not np.isfinite(value) else round(float(value), 3)


def listed(values: Floats) -> Series:
    return [known(value) for value in values.tolist()]


def array(values: Series) -> Floats:
    return np.array(values, dtype=float)


@dataclass(frozen=True)
class ControlTrack:
    id: int
    name: str
    unit: str
    values: Series
    usual: Series


@dataclass(frozen=True)
class ZoneTrack:
    name: str
    low_c: float
    high_c: float
    temps_c: Series


@dataclass(frozen=True)
class Option:
    """What the advised plan or a strategy would do, over what is left of the event."""

    name: str
    strategy_id: int | None
    shed_kw: float | None
    rebound_kw: float | None
    degree_hours: float | None
    discomfort_c: float | None
    coolest_c: float | None
    warmest_c: float | None
    event_amount: float | None  # The owner's share of the energy payment, less the penalty.
    tariff_amount: float | None  # Saved on the bill, through the recovery.
    kw: Series
    unseen: list[str]  # Controls that it takes beyond the history.


@dataclass(frozen=True)
class Figures:
    start_minute: int
    minutes: int
    controls: list[ControlTrack]
    normal_kw: Series
    kw: Series
    zones: list[ZoneTrack] = field(default_factory=list)
    earlier_kw: Series = field(default_factory=list)  # Metered, in the intervals that lead up to the plan.
    prices_per_kwh: Series = field(default_factory=list)
    options: list[Option] = field(default_factory=list)  # The advised plan first.
    event_shed_kw: float | None = None
    possible_kw: float | None = None
    event_currency: str = ""
    tariff_currency: str = ""
    reasons: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def grid(self) -> Grid:
        return Grid(from_minute(self.start_minute), self.minutes, len(self.kw))

    def position_at(self, moment: datetime) -> int | None:
        position = self.grid.position_of(moment)
        return position if 0 <= position < len(self.kw) else None

    def set_points_at(self, position: int) -> list[dict[str, Any]]:
        return [
            {"id": each.id, "name": each.name, "unit": each.unit}
            | {"value": each.values[position], "usual": each.usual[position]}
            for each in self.controls
        ]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        parts = {"controls": ControlTrack, "zones": ZoneTrack, "options": Option}
        return cls(**fields | {name: [kind(**each) for each in fields[name]] for name, kind in parts.items()})
