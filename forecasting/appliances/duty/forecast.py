"""The next hour's seconds ON, the ON power, and their product."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from forecasting.appliances.duty.analogues import on_shares
from forecasting.appliances.duty.levels import mean_powers_kw
from forecasting.appliances.duty.profile import CycleKind, study
from forecasting.appliances.duty.renewal import STEP_SECONDS, on_chances
from forecasting.appliances.duty.spells import Spells
from forecasting.series.grid import Floats, Period, from_minute, to_minute
from forecasting.series.runs import Spans
from forecasting.series.samples import Trace

HORIZON_MINUTES = 60
_POWER_HALF_LIFE_HOURS = 24
_STALE_HOURS = 3  # Older readings say nothing of where it is in its cycle.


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
    exclusions, start = Spans.of_periods(list(excluded)), from_minute(to_minute(origin))
    found = study(trace, origin, exclusions)
    profile, normal = found.profile, found.normal
    if profile.duty is None or profile.on_kw is None or profile.off_kw is None:
        return None
    if found.spells is None or profile.threshold_kw is None:
        return DutyForecast(start, np.full(HORIZON_MINUTES, 60 * profile.duty), profile.on_kw, profile.off_kw)
    recency = 0.5 ** ((normal.end_seconds[-1] - normal.end_seconds) / 3600 / _POWER_HALF_LIFE_HOURS)
    on_kw, off_kw = mean_powers_kw(normal, profile.threshold_kw, normal.seconds * recency)
    edges = start.timestamp() + 60 * np.arange(HORIZON_MINUTES + 1, dtype=np.float64)
    on_seconds = _on_seconds(found.spells, exclusions, profile.duty, profile.kind, edges)
    return DutyForecast(start, on_seconds.clip(0, 60), on_kw, off_kw)


def _on_seconds(spells: Spells, excluded: Spans, duty: float, kind: CycleKind, edges: Floats) -> Floats:
    """Forecast from the last reading, which may be late, or lie within the first minute."""
    known_until = spells.end_seconds[-1]
    if edges[0] - known_until > 3600 * _STALE_HOURS:
        return duty * np.diff(edges)
    minutes = int(np.ceil((edges[-1] - known_until) / 60))
    per_minute = 60 // STEP_SECONDS
    shares = on_chances(spells, minutes * per_minute) if kind == CycleKind.CYCLING else None
    if shares is None:
        shares = np.repeat(on_shares(spells, excluded, duty, minutes), per_minute)
    steps = known_until + STEP_SECONDS * np.arange(len(shares) + 1)
    reached = np.interp(edges, steps, np.append(0, np.cumsum(shares)) * STEP_SECONDS)
    return spells.on_seconds(edges) + np.diff(reached)
