"""Choosing a meter's model from what each candidate would have forecast on the same days."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from forecasting.load.models import DEFAULT_MODEL
from forecasting.trust.tally import Tally

MIN_DAYS = 14
MIN_GAIN_LOAD_SHARE = 0.001  # Between two errors of next to nothing there is nothing to choose.


@dataclass(frozen=True)
class Bar:
    gain: float  # The share of the default's error that is saved.
    day_share: float  # The share of days with less error than the default.


TO_WIN = Bar(gain=0.05, day_share=0.7)
TO_STAY = Bar(gain=0.025, day_share=0.55)  # Lower, so that a model near the bar is not swapped each time.


@dataclass(frozen=True)
class Entry:
    model: str
    tally: Tally
    gain: float
    days_won: int


@dataclass(frozen=True)
class Outcome:
    model: str
    reason: str  # For an operator.
    days: int
    entries: list[Entry]  # The least error first.


def choose(days: Mapping[str, Sequence[Tally]], incumbent: str = DEFAULT_MODEL) -> Outcome:
    """Keep the default unless another wins clearly. Every candidate has a tally for each of the same days."""
    default = days[DEFAULT_MODEL]
    count = len(default)
    if count < MIN_DAYS:
        reason = f"A comparison needs {MIN_DAYS} days with a model's forecast and readings, and has {count}."
        return Outcome(DEFAULT_MODEL, f"{reason} The default serves.", count, [])
    entries = [_entry(model, tallies, default) for model, tallies in days.items()]
    entries.sort(key=lambda entry: (entry.tally.mae_kw, entry.model != DEFAULT_MODEL))
    default_kw = Tally.total(default).mae_kw
    winners = [
        entry
        for entry in entries
        if _clears(entry, TO_STAY if entry.model == incumbent else TO_WIN, count, default_kw)
    ]
    if winners:
        best = winners[0]
        verb = "stays" if best.model == incumbent else "takes over"
        return Outcome(
            best.model, f"{best.model.capitalize()} {verb}: it had {_lead(best, count)}.", count, entries
        )
    return Outcome(DEFAULT_MODEL, _why_default(entries[0], incumbent, count), count, entries)


def _entry(model: str, tallies: Sequence[Tally], default: Sequence[Tally]) -> Entry:
    total = Tally.total(tallies)
    days_won = sum(own.mae_kw < other.mae_kw for own, other in zip(tallies, default, strict=True))
    return Entry(model, total, 1 - total.ratio_to(Tally.total(default)), days_won)


def _clears(entry: Entry, bar: Bar, days: int, default_kw: float) -> bool:
    matters = default_kw - entry.tally.mae_kw > MIN_GAIN_LOAD_SHARE * entry.tally.load_kw
    return matters and entry.gain >= bar.gain and entry.days_won >= bar.day_share * days


def _lead(entry: Entry, days: int) -> str:
    return f"{entry.gain:.1%} less error than the default, and less on {entry.days_won} of {days} days"


def _why_default(best: Entry, incumbent: str, days: int) -> str:
    start = (
        "The default stays."
        if incumbent == DEFAULT_MODEL
        else f"The default returns in place of {incumbent}."
    )
    if best.model == DEFAULT_MODEL or math.isnan(best.gain):
        return f"{start} No candidate had less error over {days} days."
    return f"{start} {best.model.capitalize()} had {_lead(best, days)}, which is not a clear win."
