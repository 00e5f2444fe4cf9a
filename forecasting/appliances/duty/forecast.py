"""The next hour's seconds ON, the ON power, and their product."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from forecasting.appliances.duty.profile import study
from forecasting.series.grid import Floats, Period, from_minute, to_minute
from forecasting.series.runs import Spans
from forecasting.series.samples import Trace

HORIZON_MINUTES = 60


@dataclass(frozen=True, eq=False)
class DutyForecast:
    start: datetime  # Of the first minute: the one that holds the origin.
    on_seconds: Floats  # Expected, in each minute.
    on_kw: float
    off_kw: float

    @property
    def load_kw(self) -> Floats:
        return self.off_kw + (self.on_kw - self.off_kw) * self.on_seconds / 60


def forecast_duty(trace: Trace, origin: datetime, excluded: Sequence[Period] = ()) -> DutyForecast | None:
    """Return None if the readings are too few or too coarse. `find_cycles` says which."""
    found = study(trace, origin, Spans.of_periods(list(excluded)))
    profile, start = found.profile, from_minute(to_minute(origin))
    if profile.duty is None or profile.on_kw is None or profile.off_kw is None:
        return None
    share = np.full(HORIZON_MINUTES, profile.duty)
    if (spells := found.spells) is not None and profile.on_minutes and profile.off_minutes:
        on, off = profile.on_minutes.typical, profile.off_minutes.typical
        phase = (start.timestamp() - spells.start_seconds[-1]) / 60 + (0 if spells.is_on[-1] else on)
        share = 1.0 * ((phase + np.arange(HORIZON_MINUTES)) % (on + off) < on)
    return DutyForecast(start, 60 * share, profile.on_kw, profile.off_kw)
