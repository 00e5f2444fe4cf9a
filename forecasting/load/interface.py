"""What a model is given, and what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from forecasting.load.peers.model import PeerModels
from forecasting.load.store import FitCache
from forecasting.load.table import Lead
from forecasting.series.grid import Floats


@dataclass(frozen=True)
class Aids:
    fits: FitCache
    peers: PeerModels
    settings: Mapping[str, Any] = field(default_factory=dict)  # What a selection chose, by model name.
    explain: bool = False  # Whether anyone will read `Prediction.drivers_kw`.


@dataclass(frozen=True, eq=False)
class Prediction:
    """By days and slots, the forecast that each day's origin gives at one lead.

    Every row must be out of sample, or else NaN: the earlier rows' errors set the band.
    """

    kw: Floats
    spreads_kw: Floats | None = None  # Two such tables, down to p10 and up to p90, if the model can tell.
    drivers_kw: Mapping[str, Floats] = field(default_factory=dict)  # Parts that add up to `kw`.


class Model(Protocol):
    """A point forecaster for one table. Bands, limits and fallback are the Forecaster's job."""

    @property
    def version(self) -> str: ...

    def predict(self, lead: Lead) -> Prediction: ...
