"""The main shapes of the targets. Boosting a few of them is much faster than boosting every lead."""

import numpy as np

from forecasting.series.grid import Floats


def main_shapes(targets: Floats, count: int) -> Floats:
    """Return leads by shapes: the principal components, which are orthonormal."""
    return np.linalg.eigh(targets.T @ targets)[1][:, -count:]
