"""The models that can be asked for by name."""

from collections.abc import Callable
from typing import Protocol

from forecasting.load.persistence import Persistence
from forecasting.load.ridge import Ridge
from forecasting.load.store import FitCache
from forecasting.load.table import DayTable, Lead
from forecasting.series.grid import Floats


class Model(Protocol):
    """A point forecaster for one table. Bands, limits and fallback are the Forecaster's job."""

    @property
    def version(self) -> str: ...

    def predict_kw(self, lead: Lead) -> Floats:
        """Return by days and slots the forecast that each day's origin gives at this lead.

        Every row must be out of sample, or else NaN: the earlier rows' errors set the band.
        """
        ...


PERSISTENCE = "persistence"
NO_MODEL = "none"
DEFAULT_MODEL = "ridge"
MODELS: dict[str, Callable[[DayTable, FitCache], Model]] = {"ridge": Ridge, PERSISTENCE: Persistence}
