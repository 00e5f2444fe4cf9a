"""What an appliance's cycles are like."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from enum import StrEnum
from typing import Any, Self

import numpy as np

from forecasting.appliances.duty.levels import STANDBY_KW, find_levels, mean_powers_kw, weighted_quantiles
from forecasting.appliances.duty.spells import Spells, find_spells, touched
from forecasting.series.grid import Floats, Period
from forecasting.series.runs import Spans
from forecasting.series.samples import Trace

HISTORY = timedelta(days=14)
COARSEST_MINUTES = 5
LEAST_HOURS = 3
_LISTED_PERIODS = 500
_LEAST_CYCLES = 3
_LEAST_CYCLES_PER_DAY = 4
_MOST_SPREAD = 3  # The upper quartile of a thermostat's cycle is within this many times the lower.
_MOST_IDLE_SHARE = 0.35  # Of the time, in rests of over five usual cycles.


class CycleKind(StrEnum):
    CYCLING = "cycling"  # As under a thermostat.
    IRREGULAR = "irregular"  # It runs programmes, or when somebody uses it.
    NEVER_ON = "never on"
    ALWAYS_ON = "always on"
    TOO_COARSE = "too coarse"
    TOO_LITTLE = "too little data"


_REASONS = {
    CycleKind.CYCLING: "It switches on and off in a steady rhythm.",
    CycleKind.IRREGULAR: "It runs in programmes or on demand, with no steady rhythm.",
    CycleKind.NEVER_ON: f"It draws under {STANDBY_KW * 1000:g} W. If it does run, check its readings' unit.",
    CycleKind.ALWAYS_ON: "It draws power all the time, with no distinct OFF level.",
    CycleKind.TOO_COARSE: f"Cycles need readings at least every {COARSEST_MINUTES} minutes.",
    CycleKind.TOO_LITTLE: f"Cycles need {LEAST_HOURS} hours of readings in the last {HISTORY.days} days.",
}


@dataclass(frozen=True)
class Lengths:
    """The median, and the 10th and 90th percentiles."""

    typical: float
    low: float
    high: float


@dataclass(frozen=True)
class CycleProfile:
    """A figure that its kind does not have is None."""

    kind: CycleKind
    threshold_kw: float | None = None
    on_kw: float | None = None  # The mean while ON.
    off_kw: float | None = None
    duty: float | None = None  # The share of the time that it is ON.
    cycles_per_day: float | None = None
    on_minutes: Lengths | None = None
    off_minutes: Lengths | None = None
    on_periods: list[Period] = field(default_factory=list)  # The latest, in order.

    @property
    def reason(self) -> str:
        return _REASONS[self.kind]

    def to_json(self) -> dict[str, Any]:
        periods = [[start.isoformat(), end.isoformat()] for start, end in self.on_periods]
        return asdict(replace(self, on_periods=[])) | {"kind": self.kind.value, "on_periods": periods}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        parsed: dict[str, Any] = {
            "kind": CycleKind(stored["kind"]),
            "on_periods": [tuple(map(datetime.fromisoformat, period)) for period in stored["on_periods"]],
            **{name: Lengths(**stored[name]) for name in ("on_minutes", "off_minutes") if stored[name]},
        }
        return cls(**{**stored, **parsed})


@dataclass(frozen=True)
class Study:
    profile: CycleProfile  # Without its periods.
    known: Trace
    normal: Trace  # The part of it that is not excluded.
    spells: Spells | None = None  # Only if it has two levels.


def find_cycles(trace: Trace, now: datetime, excluded: Sequence[Period] = ()) -> CycleProfile:
    found = study(trace, now, Spans.of_periods(list(excluded)))
    if (spells := found.spells) is None:
        return found.profile
    bounds = np.column_stack([spells.start_seconds, spells.end_seconds])[spells.is_on][-_LISTED_PERIODS:]
    periods = [
        (datetime.fromtimestamp(start, UTC), datetime.fromtimestamp(end, UTC))
        for start, end in bounds.round()
    ]
    return replace(found.profile, on_periods=periods)


def study(trace: Trace, now: datetime, excluded: Spans) -> Study:
    recent = trace.known_between(now - HISTORY, now)
    is_coarse = recent.is_mean & (recent.seconds > 60 * COARSEST_MINUTES)
    known = recent.select(~is_coarse)
    normal = known.select(~touched(excluded, known.start_seconds, known.end_seconds))
    if normal.seconds.sum() < LEAST_HOURS * 3600:
        is_too_coarse = len(recent) and is_coarse[-1]
        kind = CycleKind.TOO_COARSE if is_too_coarse else CycleKind.TOO_LITTLE
        return Study(CycleProfile(kind), known, normal)
    if (levels := find_levels(normal)) is None:
        return Study(_of_one_level(normal), known, normal)
    spells = find_spells(known, levels, excluded)
    is_on, seconds = normal.load_kw > levels.threshold_kw, normal.seconds
    on_kw, off_kw = mean_powers_kw(normal, levels.threshold_kw, seconds)
    starts = spells.start_seconds[spells.is_on]
    cycles_per_day = float((~touched(excluded, starts, starts + 1)).sum() / seconds.sum() * 86_400)
    profile = CycleProfile(
        CycleKind.CYCLING if _has_rhythm(spells) else CycleKind.IRREGULAR,
        threshold_kw=levels.threshold_kw,
        on_kw=on_kw,
        off_kw=off_kw,
        duty=float(np.average(is_on, weights=seconds)),
        cycles_per_day=cycles_per_day,
        on_minutes=_lengths(spells.lengths(on=True)),
        off_minutes=_lengths(spells.lengths(on=False)),
    )
    return Study(profile, known, normal, spells)


def _of_one_level(trace: Trace) -> CycleProfile:
    load_kw = trace.load_kw.clip(min=0)
    mean_kw = float(np.average(load_kw, weights=trace.seconds))
    if weighted_quantiles(load_kw, trace.seconds, 0.5)[0] < STANDBY_KW:
        return CycleProfile(CycleKind.NEVER_ON, on_kw=0.0, off_kw=mean_kw, duty=0.0, cycles_per_day=0.0)
    return CycleProfile(CycleKind.ALWAYS_ON, on_kw=mean_kw, off_kw=0.0, duty=1.0, cycles_per_day=0.0)


def _lengths(seconds: Floats) -> Lengths | None:
    return Lengths(*np.quantile(seconds / 60, [0.5, 0.1, 0.9]).tolist()) if len(seconds) else None


def _has_rhythm(spells: Spells) -> bool:
    is_cycle = spells.is_on[:-1] & spells.is_whole[:-1] & spells.is_whole[1:]
    cycles = (spells.seconds[:-1] + spells.seconds[1:])[is_cycle]
    if len(cycles) < _LEAST_CYCLES:
        return False
    low, usual, high = np.quantile(cycles, [0.25, 0.5, 0.75])
    # One long rest, as when it was unplugged, does not make a fridge irregular. A rest every night does.
    rests = np.sort(cycles[cycles > 5 * usual])[:-1]
    return bool(
        usual <= 86_400 / _LEAST_CYCLES_PER_DAY
        and high <= _MOST_SPREAD * low
        and rests.sum() <= _MOST_IDLE_SHARE * (rests.sum() + cycles[cycles <= 5 * usual].sum())
    )
