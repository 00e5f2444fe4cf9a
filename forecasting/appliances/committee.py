"""One horizon's fitted model: several learners, each blind to one stretch of the history, and their blend.

A past anchor is forecast by the member that never saw it, so past errors are as large as new ones will be.
"""

import json
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from forecasting.appliances.combining import Combination, Way
from forecasting.appliances.horizons import Recipe
from forecasting.appliances.learners import Predictor, learner_named
from forecasting.appliances.packing import as_array, packed, unpacked
from forecasting.appliances.windows import Windows
from forecasting.series.grid import Floats, Ints


@dataclass(frozen=True, eq=False)
class Committee:
    model: str
    recipe: Recipe
    training_days: float
    thresholds_kw: list[float]
    scale_kw: float
    members: list[bytes]
    edges: Ints  # Member n saw no target of the anchors from edge n to the next.
    weights: Floats  # By idle or busy, lead, and the learners followed by the guesses.
    combination: Combination
    validation_rmse_kw: dict[str, float]  # By way of combining.

    def table_kw(self, windows: Windows, anchors: Ints) -> Floats:
        """Return each anchor's own forecast, before any combining."""
        guesses_kw = windows.guesses_kw(anchors)
        inputs = windows.inputs(anchors, guesses_kw, self.recipe.window_hours)
        weights = self.weights[windows.busy(anchors).astype(int)]
        return np.asarray((self.offers_kw(anchors, inputs, guesses_kw) * weights).sum(axis=2))

    def offers_kw(self, anchors: Ints, inputs: Floats, guesses_kw: Floats) -> Floats:
        """Return the learners' forecast, and after it the guesses."""
        blind = np.searchsorted(self.edges, anchors, "right") - 1
        all_blind = (blind < 0) | (blind >= len(self.members))
        surprises = np.zeros(guesses_kw.shape[:2])
        for number, predict in enumerate(self._predictors):
            if (rows := all_blind | (blind == number)).any():
                surprises[rows] += predict(inputs[rows])
        surprises[all_blind] /= len(self.members)
        return np.dstack([np.maximum(guesses_kw[..., 0] + self.scale_kw * surprises, 0), guesses_kw])

    def choices(self) -> dict[str, Any]:
        return {
            "window_hours": self.recipe.window_hours,
            "training_days": self.training_days,
            "combination": self.combination.way.value,
            "inertia": self.combination.inertia if self.combination.way == Way.ROTH_EREV else None,
            "parameters": self.recipe.parameters,
            "validation_rmse_kw": self.validation_rmse_kw,
        }

    def as_bytes(self) -> bytes:
        fields = asdict(self)
        members = {f"member{number}": as_array(blob) for number, blob in enumerate(fields.pop("members"))}
        edges, weights = fields.pop("edges"), fields.pop("weights")
        return packed(fields=as_array(json.dumps(fields).encode()), edges=edges, weights=weights, **members)

    @classmethod
    def from_bytes(cls, blob: bytes) -> Self:
        arrays = unpacked(blob)
        fields = json.loads(arrays["fields"].tobytes())
        combination = fields.pop("combination")
        return cls(
            recipe=Recipe(**fields.pop("recipe")),
            combination=Combination(Way(combination["way"]), combination["inertia"]),
            members=[arrays[f"member{number}"].tobytes() for number in range(len(arrays["edges"]) - 1)],
            edges=arrays["edges"],
            weights=arrays["weights"],
            **fields,
        )

    @cached_property
    def _predictors(self) -> list[Predictor]:
        return [learner_named(self.model).load(blob) for blob in self.members]
