"""When a model is drifting, and when it is losing to persistence.

The verdict on a day rests on that day and those before it. A spell is harder to begin than to keep,
so an error that hovers at a limit is one spell.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecasting.series.grid import Flags, Floats
from forecasting.trust.tally import Tally

MIN_HOURS = 12  # A day with fewer scored is no evidence.
RECENT_DAYS, MIN_RECENT_DAYS = 14, 10
USUAL_DAYS, MIN_USUAL_DAYS = 56, 14


@dataclass(frozen=True)
class Limits:
    """The recent error is held against a yardstick."""

    begins_at: float  # Times the yardstick.
    ends_at: float
    bad_day_share: float  # Of the days that must be over `ends_at` times the yardstick, for it to begin.
    load_share: float  # An excess under this share of the load is not worth acting on.


DRIFT = Limits(begins_at=2.0, ends_at=1.5, bad_day_share=0.75, load_share=0.05)
LOSING = Limits(begins_at=1.25, ends_at=1.0, bad_day_share=0.7, load_share=0.01)


@dataclass(frozen=True)
class Spell:
    first_day: date  # Of the bad days that led to it.
    found_on: date  # It holds from the end of this day,
    ended_on: date | None  # until the end of this one.
    mae_kw: float  # When it was found.
    yardstick_kw: float


@dataclass(frozen=True, eq=False)
class DailyErrors:
    """Consecutive days' mean absolute errors, and mean load. NaN for a day that was not scored."""

    first_day: date
    model_kw: Floats
    persistence_kw: Floats
    load_kw: Floats

    @classmethod
    def of(cls, tallies: Mapping[date, tuple[Tally, Tally]], first_day: date, last_day: date) -> Self:
        """Lay out the model's and persistence's tallies over these days, both included."""
        rows = np.full((3, (last_day - first_day).days + 1), np.nan)
        for day, (model, persistence) in tallies.items():
            if first_day <= day <= last_day and min(model.hours, persistence.hours) >= MIN_HOURS:
                rows[:, (day - first_day).days] = model.mae_kw, persistence.mae_kw, model.load_kw
        return cls(first_day, rows[0], rows[1], rows[2])

    @property
    def recent_kw(self) -> Floats:
        return _means(_windows(self.model_kw, RECENT_DAYS), MIN_RECENT_DAYS)

    @property
    def usual_kw(self) -> Floats:
        """Return for each day the model's error in the weeks before its recent ones."""
        earlier = _windows(self.model_kw, USUAL_DAYS + RECENT_DAYS)[:, :USUAL_DAYS]
        return _means(earlier, MIN_USUAL_DAYS)


def drift_spells(errors: DailyErrors, limits: Limits = DRIFT) -> list[Spell]:
    """Return when the error stood far above its own past. In time, a lasting one becomes the usual."""
    return _spells(errors, errors.usual_kw[:, None], limits)


def losing_spells(errors: DailyErrors, limits: Limits = LOSING) -> list[Spell]:
    """Return when the error stayed above that of persistence on the same days."""
    return _spells(errors, _windows(errors.persistence_kw, RECENT_DAYS), limits)


def has_caught_up(errors: DailyErrors, since: date) -> bool:
    """Return whether, on this day or a later one, the recent error was no more than that of persistence."""
    level = errors.recent_kw <= _means(_windows(errors.persistence_kw, RECENT_DAYS), MIN_RECENT_DAYS)
    return bool(level[max((since - errors.first_day).days, 0) :].any())


def under_way(spells: list[Spell]) -> Spell | None:
    return spells[-1] if spells and spells[-1].ended_on is None else None


def _spells(errors: DailyErrors, yardsticks_kw: Floats, limits: Limits) -> list[Spell]:
    daily_kw, recent_kw = _windows(errors.model_kw, RECENT_DAYS), errors.recent_kw
    yardstick_kw = _means(yardsticks_kw, 1)
    matters_kw = limits.load_share * _means(_windows(errors.load_kw, RECENT_DAYS), 1)
    bad = daily_kw > limits.ends_at * yardsticks_kw
    holds = recent_kw > limits.ends_at * yardstick_kw
    begins = (
        (recent_kw > limits.begins_at * yardstick_kw)
        & (recent_kw - yardstick_kw > matters_kw)
        & (bad.sum(axis=1) >= limits.bad_day_share * (~np.isnan(daily_kw)).sum(axis=1))
    )

    def day_at(position: int) -> date:
        return errors.first_day + timedelta(days=position)

    return [
        Spell(
            first_day=day_at(found - RECENT_DAYS + 1 + int(bad[found].argmax())),
            found_on=day_at(found),
            ended_on=day_at(ended) if ended < len(holds) else None,
            mae_kw=float(recent_kw[found]),
            yardstick_kw=float(yardstick_kw[found]),
        )
        for found, ended in _runs(begins, holds)
    ]


def _runs(begins: Flags, holds: Flags) -> list[tuple[int, int]]:
    """Return, of each run that `holds`, where it first `begins` and where it stops."""
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False)).reshape(-1, 2).tolist()
    return [
        (first + int(begins[first:stop].argmax()), stop) for first, stop in edges if begins[first:stop].any()
    ]


def _windows(values: Floats, days: int) -> Floats:
    """Return a row for each day that holds the days up to it."""
    return sliding_window_view(np.append(np.full(days - 1, np.nan), values), days)


def _means(rows: Floats, min_count: int) -> Floats:
    counts = (~np.isnan(rows)).sum(axis=1)
    return np.where(counts >= min_count, np.nansum(rows, axis=1) / np.maximum(counts, 1), np.nan)
