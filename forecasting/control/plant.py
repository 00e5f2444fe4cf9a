"""What a building lets us move, and what it must keep."""

import math
from dataclasses import dataclass

_RANGE_AS_DEGREES = 5.0


class NoAdvice(Exception):
    """The history cannot support any. The message says why, in plain words."""


@dataclass(frozen=True)
class Control:
    name: str
    low: float
    high: float
    largest_step: float = math.inf  # In five minutes.
    unit: str = ""
    # How many degrees of discomfort one unit away from the usual value is like. By default a degree is
    # a degree, and the whole range of any other control is like five.
    discomfort_per_unit: float | None = None
    sets_zones: bool = False  # A zone set point, which is never advised beyond the zones' own limits.

    @property
    def degrees_per_unit(self) -> float:
        if self.discomfort_per_unit is not None:
            return self.discomfort_per_unit
        return 1.0 if self.unit == "°C" else _RANGE_AS_DEGREES / (self.high - self.low)


@dataclass(frozen=True)
class Zone:
    name: str
    low_c: float
    high_c: float
    priority: float = 1.0  # What a degree beyond its limits costs. At 0 it is only watched.


@dataclass(frozen=True)
class Plant:
    controls: tuple[Control, ...]
    zones: tuple[Zone, ...] = ()
