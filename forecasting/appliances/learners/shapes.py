"""The main shapes of the targets. Boosting a few of them is much faster than boosting every lead."""

import numpy as np

from forecasting.series.grid import Floats


def main_shapes(targets: Floats, count: int) -> Floats:
    """Return leads by shapes: the principal components, which are orthonormal, or 0 where the targets have no more."""
    energies, shapes = np.linalg.eigh(targets.T @ targets)
    # The rest are rounding, which differs between processors and would steer a tree's splits.
    return np.asarray(shapes * (energies >= 1e-12 * energies[-1]))[:, -count:]
