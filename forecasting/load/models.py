"""The models that can be asked for by name."""

from collections.abc import Callable

from forecasting.load.blend import Blend
from forecasting.load.interface import Aids, Model
from forecasting.load.persistence import Persistence
from forecasting.load.ridge import Ridge
from forecasting.load.table import DayTable
from forecasting.load.tuned_trees.model import TUNED_TREES, TunedTrees

PERSISTENCE = "persistence"
NO_MODEL = "none"
BLEND = DEFAULT_MODEL = "blend"
MODELS: dict[str, Callable[[DayTable, Aids], Model]] = {
    BLEND: Blend,
    "ridge": Ridge,
    TUNED_TREES: TunedTrees,
    PERSISTENCE: Persistence,
}
