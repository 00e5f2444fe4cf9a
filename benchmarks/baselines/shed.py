"""The shed that a baseline finds in the simulated office, whose normal run is the truth."""

from pathlib import Path

import pandas as pd

CURTAILED_SITE = "large_office_curtailed"


def mean_sheds_kw(baselines_file: Path, normal_file: Path) -> tuple[float, float]:
    """Return the shed found, which is NaN if any interval has no baseline, and the true one."""
    rows, normal = pd.read_csv(baselines_file), pd.read_csv(normal_file)
    rows = rows[rows.site == CURTAILED_SITE]
    by_time_kw = normal.kw.set_axis(pd.to_datetime(normal.timestamp, utc=True))
    normal_kw = by_time_kw.reindex(pd.to_datetime(rows.timestamp, utc=True)).to_numpy()
    actual_kw = rows.actual_kw.to_numpy()
    return float((rows.baseline_kw.to_numpy() - actual_kw).mean()), float((normal_kw - actual_kw).mean())
