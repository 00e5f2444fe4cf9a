"""Auto-regressive trees, run step by step. Unlike fitting them, this needs no scikit-learn."""

from dataclasses import dataclass

import numpy as np

from forecasting.control.trees import ModelTrees
from forecasting.series.grid import Floats

ORDER = 6


@dataclass(frozen=True, eq=False)
class Autoregression:
    """A step of one output's distance from normal, from its last ORDER and the inputs."""

    overall: Floats
    trees: ModelTrees

    def run(self, disturbances: Floats, inputs: Floats, earlier: Floats) -> Floats:
        coefficients = self.overall + self.trees.coefficients_at(disturbances)
        driven, series = (coefficients[:, ORDER:] * inputs).sum(axis=1), earlier[-ORDER:].tolist()
        for lags, push in zip(coefficients[:, :ORDER], driven, strict=True):
            series.append(lags @ series[: -ORDER - 1 : -1] + push)
        return np.array(series[ORDER:])


def inputs_of(terms: Floats, strain: Floats, zones_c: Floats | None = None) -> Floats:
    """Return for each interval but the first the levers' terms and, for the load, the zones' latest rise."""
    flat = np.concatenate([terms[1:], terms[:-1, :, :1]], axis=2).reshape(len(terms) - 1, -1)
    columns = [flat, *(flat * each[:, None] for each in strain.T)]
    if zones_c is not None and zones_c.shape[1]:
        columns.append(np.diff(np.nan_to_num(zones_c).mean(axis=1))[:, None])
    return np.hstack(columns)
