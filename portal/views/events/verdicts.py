"""How an event stands, in a sentence, and its phases."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from buildings.events.delivery import Delivery
from buildings.events.models import Call, Event
from buildings.portfolio.models import Tolerances
from portal.ui.formatting import counted, duration, local, power, when
from portal.ui.verdicts import Verdict


@dataclass(frozen=True)
class Phase:
    name: str
    span: str
    is_current: bool
    is_past: bool


def phases_of(event: Event, now: datetime) -> list[Phase]:
    phases = [
        ("Notice", event.notified_at, event.ramp_start),
        ("Ramp to the deadline", event.ramp_start, event.start),
        ("Sustained response", event.start, event.end),
        ("Recovery", event.end, event.recovery_end),
    ]
    return [
        Phase(
            name,
            f"{when(local(start, event.timezone))}, for {duration(end - start)}",
            is_current=start <= now < end and not event.cancelled_at,
            is_past=end <= now,
        )
        for name, start, end in phases
        if start < end
    ]


def verdict_on_event(
    event: Event,
    calls: Sequence[Call],
    total: Delivery,
    tolerances: Tolerances,
    now: datetime,
    *,
    is_whole: bool,
) -> Verdict:
    """The calls are all of the event's if it `is_whole`, and otherwise one owner's or one building's."""
    if event.cancelled_at:
        return Verdict("unknown", "Cancelled", "Nothing needs to be cut, and nothing is paid.")
    proposed_count = sum(call.state == Call.State.PROPOSED for call in calls)
    if now < event.end and proposed_count:
        headline = f"{counted(proposed_count, 'building')} proposed, and not yet called"
        return Verdict("warn", headline, _cover(event) if is_whole else "Its owner does not see this yet.")
    if not any(call.takes_part for call in calls):
        if is_whole and now < event.end:
            return Verdict(
                "bad", "No building is called", "None could be proposed. See why under Other buildings."
            )
        return Verdict("unknown", "Not taking part", "Nothing needs to be cut, and nothing is paid for it.")
    if event.start <= now:
        return _delivery_verdict(event, total, tolerances, now)
    ahead = f"It starts in {duration(event.start - now)}."
    waiting_count = sum(call.state == Call.State.CALLED for call in calls)
    if not is_whole:
        if waiting_count:
            return Verdict(
                "warn", f"Can you cut {power(total.target_kw)}?", f"{ahead} Please accept or decline."
            )
        return Verdict("good", f"Please cut {power(total.target_kw)}", f"{ahead} Have the load down by then.")
    if (event.firm_kw or 0) < event.target_kw:
        headline = f"{power(event.target_kw - (event.firm_kw or 0))} of the target is not covered"
        return Verdict("bad", headline, f"{_cover(event)} {ahead}")
    waiting = f", with {counted(waiting_count, 'answer')} to come" if waiting_count else ""
    return Verdict("good", f"Covered{waiting}", f"{_cover(event)} {ahead}")


def _cover(event: Event) -> str:
    return f"Together they give {power(event.firm_kw)} at {event.confidence_pct}% confidence."


def _delivery_verdict(event: Event, total: Delivery, tolerances: Tolerances, now: datetime) -> Verdict:
    is_running = now < event.end
    cut_kw = total.recent_kw if is_running else total.mean_kw
    if math.isnan(cut_kw):
        if is_running:
            return Verdict("unknown", "Waiting for readings", "Late data is not a shortfall.")
        return Verdict("unknown", "What was cut is not known", "Readings or a baseline are missing.")
    detail = f"By the readings up to {when(local(total.known_until, event.timezone))}."
    detail += (
        f" It ends in {duration(event.end - now)}." if is_running else " The report has the settled figures."
    )
    if total.is_estimate:
        detail += " Estimated: buildings that have not reported count as on target."
    tone = "good" if cut_kw >= total.target_kw else "bad" if total.falls_short(cut_kw, tolerances) else "warn"
    return Verdict(
        tone, f"{'Cutting' if is_running else 'Cut'} {power(cut_kw)} of {power(total.target_kw)}", detail
    )
