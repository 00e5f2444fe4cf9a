"""Where an adjustment's windows fall among a meter's intervals."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.matching.parts import Window
from forecasting.series.grid import Flags, Floats, Grid, Ints, Period, floor_to_interval, to_minute

_MINUTE = timedelta(minutes=1)
_FURTHEST_MOVE = timedelta(hours=24)  # Older load says little of the event's day.


@dataclass(frozen=True, eq=False)
class PlacedWindows:
    offsets: Ints
    start_minutes: Ints  # Of each interval, since 1970 UTC.
    minutes: Floats  # How much of each interval lies in a window.
    words: str
    is_moved: bool  # To before an earlier event.

    @classmethod
    def of(cls, case: Case, windows: tuple[Window, ...]) -> Self:
        placed = [_placed(case, window) for window in windows]
        offsets, all_starts, minutes = [np.empty(0, np.int64)], [np.empty(0, np.int64)], [np.empty(0)]
        for (start, end), _ in placed:
            starts = _grid(case, start, end).start_minutes
            offsets.append(case.offsets_between(start, end))
            all_starts.append(starts)
            minutes.append(
                np.minimum(starts + case.grid.minutes, to_minute(end)) - np.maximum(starts, to_minute(start))
            )
        words = " and ".join(_words(case, period) for period, _ in placed)
        return cls(
            np.concatenate(offsets),
            np.concatenate(all_starts),
            np.concatenate(minutes),
            words,
            any(moved for _, moved in placed),
        )

    def metered_kw(self, case: Case) -> Floats:
        """Return the event day's load in each interval; NaN in one that an adjustment leaves out."""
        today = np.array([case.day])
        excluded = flags_at(case, case.excluded, today, self.offsets)
        return np.where(excluded, np.nan, case.at(case.kw, today, self.offsets))[0]


def flags_at(case: Case, table: Flags, days: Ints, offsets: Ints) -> Flags:
    """As `Case.at`, for a table of flags; False beyond it."""
    cells = days[:, None] * case.layout.slots + offsets
    return (cells >= 0) & (cells < table.size) & table.ravel().take(cells, mode="clip")


def _placed(case: Case, window: Window) -> tuple[Period, bool]:
    # In UTC, since arithmetic in a zone would follow the wall clock through a change.
    start, end = (moment.astimezone(UTC) for moment in case.event)
    if window.anchor == "end":
        return (end + window.start_minutes * _MINUTE, end + window.end_minutes * _MINUTE), False
    anchor = min(start, case.dispatched_at.astimezone(UTC)) if window.anchor == "dispatch" else start
    period = usual = _before(case, window, anchor)
    while earlier := _start_of_event_in(case, period):
        if anchor - earlier > _FURTHEST_MOVE:
            return usual, False
        period = _before(case, window, earlier)
    return period, period != usual


def _before(case: Case, window: Window, anchor: datetime) -> Period:
    """An interval still running at the anchor may hold the response, so stop short of it."""
    limit = floor_to_interval(anchor, case.grid.minutes, case.calendar.timezone)
    start, end = anchor + window.start_minutes * _MINUTE, anchor + window.end_minutes * _MINUTE
    if start >= limit:
        return limit - case.grid.minutes * _MINUTE, limit
    return start, min(end, limit)


def _start_of_event_in(case: Case, period: Period) -> datetime | None:
    """Return when the first event that touches the period began. Events that join up count as one."""
    grid = _grid(case, period[0] - _FURTHEST_MOVE, period[1])
    (in_event,) = flags_at(
        case, case.in_event, np.array([case.day]), case.offsets_between(grid.start, grid.end)
    )
    first = grid.position_of(period[0])
    if not in_event[first:].any():
        return None
    clear = np.flatnonzero(~in_event[: first + int(in_event[first:].argmax())])
    return grid.start_of(int(clear[-1]) + 1 if clear.size else 0)


def _grid(case: Case, start: datetime, end: datetime) -> Grid:
    return Grid.spanning(
        floor_to_interval(start, case.grid.minutes, case.calendar.timezone), end, case.grid.minutes
    )


def _words(case: Case, period: Period) -> str:
    start, end = (moment.astimezone(ZoneInfo(case.calendar.timezone)) for moment in period)
    day = "" if start.date() == case.date_of(case.day) else f" from {start.date()}"
    return f"{start:%H:%M} to {end:%H:%M}{day}"
