"""What can learn a sliding window's targets from its inputs. Each module is named after its model."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from typing import Any, Protocol, cast

from forecasting.appliances.horizons import Parameters
from forecasting.series.grid import Floats

Predictor = Callable[[Floats], Floats]
Space = Mapping[str, Sequence[Any]]  # The values that each hyper-parameter may take, its default first.


class Learner(Protocol):
    SPACE: Space

    def fit(self, inputs: Floats, targets: Floats, parameters: Parameters, effort: float, seed: int) -> bytes:
        """Learn every column of the targets, on one thread. They are of about unit size."""

    def load(self, blob: bytes) -> Predictor: ...


def learner_named(model: str) -> Learner:
    return cast(Learner, import_module(f"{__name__}.{model}"))
