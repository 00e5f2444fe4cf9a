"""A fitted model of one building, and what it says of a stretch of time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from forecasting.control.disturbances import Disturbances
from forecasting.control.habits import Habits
from forecasting.control.history import History
from forecasting.control.levers import MEMORIES_MINUTES, Curve, levels_of, terms_of
from forecasting.control.normal import Design, slots_of
from forecasting.control.trees import ModelTrees
from forecasting.series.grid import Floats, Ints

Method = Literal["mbcrt", "mbcrf"]
METHODS: tuple[Method, ...] = ("mbcrf", "mbcrt")  # The default first.


@dataclass(frozen=True, eq=False)
class Strain:
    """How hard the weather makes the plant work, and how busy the building is. Both scale what a control can do."""

    coefficients: Floats  # On the design's columns, a column for each, scaled to a spread of about 1.
    means: Floats
    seen: tuple[Floats, Floats]  # The least and the most, while controls moved.

    def of(self, columns: Floats) -> Floats:
        return np.clip(columns @ self.coefficients - self.means, *self.seen)


@dataclass(frozen=True, eq=False)
class Response:
    """Of the load, or of one zone."""

    normal: Floats  # On the design's columns.
    usual_range: Floats | None  # A zone's, by slot: a thermostat holds it flat, which no regression would.
    overall: Floats  # By lever and term, on an average day.
    by_strain: Floats  # By kind of strain and lever: how much stronger each unit makes it.
    trees: ModelTrees  # And how much each leaf does.

    def normal_at(self, columns: Floats, slots: Ints) -> Floats:
        values = columns @ self.normal
        return values if self.usual_range is None else np.clip(values, *self.usual_range[:, slots])

    def coefficients_at(self, disturbances: Floats, strain: Floats) -> Floats:
        strengths = 1 + strain @ self.by_strain + self.trees.coefficients_at(disturbances)
        return np.maximum(strengths, 0)[:, :, None] * self.overall


@dataclass(frozen=True, eq=False)
class Noise:
    """How the load strays from the model."""

    whitening: Floats  # The filter that leaves only what is new in each interval's error.
    new_kw: float  # The spread of that.
    error_kw: float  # The spread of the error itself.
    lever_spreads: Floats  # How much each lever's effect differs from day to day, as a share.


@dataclass(frozen=True, eq=False)
class Local:
    """The leaves' linear models for some intervals. Outputs are the load, and then each zone."""

    rows: Ints
    disturbances: Floats
    strain: Floats
    normal: Floats  # By interval and output.
    coefficients: Floats  # By interval, output, lever and term.

    def effects(self, terms: Floats) -> Floats:
        """Return what each lever adds, by interval, output and lever."""
        return np.einsum("tolm,tlm->tol", self.coefficients, terms[self.rows])


@dataclass(frozen=True, eq=False)
class Model:
    method: Method
    minutes: int
    disturbances: Disturbances
    disturbance_names: list[str]
    habits: Habits
    curves: list[Curve]
    design: Design
    strain: Strain
    responses: list[Response | None]  # The load's, then each zone's. None for one with too few readings.
    noise: Noise
    seen_temp_c: tuple[float, float] | None  # Outdoors, while controls moved.

    def terms(self, values: Floats, usual: Floats) -> Floats:
        return terms_of(levels_of(self.curves, values, usual), self.minutes)

    def normal_in(
        self, history: History, rows: Ints, named: dict[str, Floats] | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Return each output with no control moved, and the disturbances and strain behind it."""
        named = named or self.disturbances.of(history)
        slots = slots_of(history)
        columns = self.design.columns(slots, named, rows)
        normal = [
            each.normal_at(columns, slots[rows]) if each else np.full(len(rows), np.nan)
            for each in self.responses
        ]
        table = np.column_stack([values[rows] for values in named.values()])
        return np.column_stack(normal), table, self.strain.of(columns)

    def local(self, history: History, rows: Ints, named: dict[str, Floats] | None = None) -> Local:
        normal, table, strain = self.normal_in(history, rows, named)
        coefficients = np.zeros((*normal.shape, 2 * len(self.curves), len(MEMORIES_MINUTES)))
        for output, response in enumerate(self.responses):
            if response:
                coefficients[:, output] = response.coefficients_at(table, strain)
        return Local(rows, table, strain, normal, coefficients)
