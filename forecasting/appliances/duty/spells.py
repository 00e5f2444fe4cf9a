"""Cutting a trace into spells of ON and OFF."""

from dataclasses import dataclass

import numpy as np

from forecasting.appliances.duty.levels import Levels
from forecasting.series.grid import Flags, Floats
from forecasting.series.runs import Spans, run_bounds
from forecasting.series.samples import Trace

DEBOUNCE_SECONDS = 10  # A shorter spell is a glitch, or a start that failed.
_BRIDGED_SECONDS = 600  # Over a shorter gap, the state is taken to have held.


@dataclass(frozen=True, eq=False)
class Spells:
    start_seconds: Floats  # Since 1970 UTC.
    end_seconds: Floats
    is_on: Flags
    is_whole: Flags  # Its start and end were both seen, and no exclusion touches it.

    @property
    def seconds(self) -> Floats:
        return self.end_seconds - self.start_seconds

    def lengths(self, *, on: bool) -> Floats:
        return self.seconds[self.is_whole & (self.is_on == on)]

    def on_seconds(self, edges: Floats) -> Floats:
        """Return the seconds ON between each edge and the next."""
        reached = np.cumsum(self.seconds * self.is_on)
        times = np.column_stack([self.start_seconds, self.end_seconds]).ravel()
        totals = np.column_stack([np.append(0, reached[:-1]), reached]).ravel()
        return np.diff(np.interp(edges, times, totals))


def touched(excluded: Spans, start_seconds: Floats, end_seconds: Floats) -> Flags:
    return excluded.overlap(
        (start_seconds // 60).astype(np.int64), np.ceil(end_seconds / 60).astype(np.int64)
    )


def find_spells(trace: Trace, levels: Levels, excluded: Spans) -> Spells:
    is_on = trace.load_kw > levels.threshold_kw
    stretch = np.append(0, np.cumsum(trace.start_seconds[1:] - trace.end_seconds[:-1] > _BRIDGED_SECONDS))
    firsts, stops = run_bounds(2 * stretch + is_on)
    starts, ends = trace.start_seconds[firsts], trace.end_seconds[stops - 1]
    is_on, stretch = is_on[firsts], stretch[firsts]
    switches = np.flatnonzero(np.diff(stretch) == 0) + 1
    # A mean that lies between the levels tells when in its interval the switch came.
    on_share = ((trace.load_kw - levels.off_kw) / (levels.on_kw - levels.off_kw)).clip(0, 1)
    strays = trace.is_mean * trace.seconds
    strays *= np.where(trace.load_kw > levels.threshold_kw, 1 - on_share, on_share)
    strays[firsts[stops - firsts == 1]] /= 2  # It has a switch on either side.
    starts[switches] += strays[firsts[switches]] - strays[firsts[switches] - 1]
    ends[switches - 1] = starts[switches]

    # A brief spell takes the state of the last lasting one. The latest cannot yet be known to be brief.
    lasting = (ends - starts >= DEBOUNCE_SECONDS) | (np.diff(stretch, prepend=-1) != 0)
    lasting[-1] = True
    is_on = is_on[np.maximum.accumulate(np.where(lasting, np.arange(len(starts)), 0))]
    firsts, stops = run_bounds(2 * stretch + is_on)
    starts, ends, stretch = starts[firsts], ends[stops - 1], stretch[firsts]
    seen = (np.diff(stretch, prepend=-1) == 0) & (np.diff(stretch, append=-1) == 0)
    return Spells(starts, ends, is_on[firsts], seen & ~touched(excluded, starts, ends))
