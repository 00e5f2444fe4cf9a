"""An event's baseline beside its metered load, as the `baseline` command and the notebook give it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.record import Record
from forecasting.baselines.result import Baseline, Method, NoBaseline
from forecasting.series.grid import Floats, Grid, Period

LONGEST_EVENT = timedelta(hours=24)


@dataclass(frozen=True, eq=False)
class Answer:
    start: datetime  # The event's, which may lie inside its first interval.
    grid: Grid
    kw: Floats  # NaN where there is no baseline. A warning then says why.
    actual_kw: Floats
    mean_band_kw: tuple[float, float]  # NaN from a method that has none.
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, record: Record, event: Period, method: Method) -> Self:
        case = Case.of(record, event)
        try:
            found = method(case)
        except NoBaseline as reason:
            found = Baseline(np.full(case.grid.count, np.nan), warnings=(f"There is no baseline. {reason}",))
        actual_kw, band_kw = record.load_kw.mean_over(case.grid), found.mean_band_kw or (np.nan, np.nan)
        return cls(event[0], case.grid, found.kw, actual_kw, band_kw, found.warnings)
