"""Moving tables of kW between grids, which zones and programmes make differ."""

import math

import numpy as np

from forecasting.series.grid import Floats, Grid, to_minute


def regridded(values: Floats, source: Grid, target: Grid, outside: float = np.nan) -> Floats:
    """Return means along the last axis. Time that the source does not cover counts as `outside`."""
    if source == target:
        return values
    offset = to_minute(source.start) - to_minute(target.start)
    step = math.gcd(source.minutes, target.minutes, offset)
    per_source, per_target = source.minutes // step, target.minutes // step
    positions = (np.arange(target.count * per_target) - offset // step) // per_source
    covered = (positions >= 0) & (positions < source.count)
    fine = np.full((*values.shape[:-1], len(positions)), outside)
    fine[..., covered] = values[..., positions[covered]]
    return (
        fine if per_target == 1 else fine.reshape(*values.shape[:-1], target.count, per_target).mean(axis=-1)
    )
