"""How a room feels by its air temperature: ISO 7730's predicted mean vote and percentage dissatisfied."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from forecasting.series.grid import Floats

PMV_LIMIT = 0.5  # ISO 7730's category B, in which under 10% are dissatisfied.


@dataclass(frozen=True)
class Conditions:
    """All but the temperature. Walls are taken to be as warm as the air."""

    clothing_clo: float
    activity_met: float
    air_speed_ms: float  # Relative to the body.
    humidity_pct: float


@dataclass(frozen=True)
class ComfortTable:
    conditions: Conditions
    temps_c: tuple[float, ...]  # Rising, as the votes then do.
    votes: tuple[float, ...]
    dissatisfied_pct: tuple[float, ...]

    def pmv(self, temp_c: ArrayLike) -> Floats:
        """Return the predicted mean vote, from -3 (cold) to 3 (hot); NaN beyond the table."""
        return self._look_up(temp_c, self.votes)

    def ppd_pct(self, temp_c: ArrayLike) -> Floats:
        return self._look_up(temp_c, self.dissatisfied_pct)

    def range_c(self, limit: float = PMV_LIMIT) -> tuple[float, float]:
        """Return the temperatures between which the vote is within ±`limit`, as far as the table reaches."""
        low_c, high_c = np.interp([-limit, limit], self.votes, self.temps_c)
        return float(low_c), float(high_c)

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, fields: Mapping[str, Any]) -> Self:
        columns = (tuple(fields[name]) for name in ("temps_c", "votes", "dissatisfied_pct"))
        return cls(Conditions(**fields["conditions"]), *columns)

    def _look_up(self, temp_c: ArrayLike, column: tuple[float, ...]) -> Floats:
        return np.interp(np.asarray(temp_c, float), self.temps_c, column, left=np.nan, right=np.nan)
