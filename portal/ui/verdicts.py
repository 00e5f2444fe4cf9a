"""The answer at the top of a page, in a sentence."""

import math
from dataclasses import dataclass

from buildings.portfolio.models import Tolerances
from buildings.schedules.standings import Position
from portal.ui.formatting import local, power, when


@dataclass(frozen=True)
class Verdict:
    tone: str  # good, warn, bad, or unknown
    headline: str
    detail: str


def verdict_on(position: Position, tolerances: Tolerances, zone: str, *, in_event: bool = False) -> Verdict:
    if position.start is None:
        return Verdict("unknown", "This day is still ahead", "There are no readings to compare with yet.")
    interval = f"the interval from {when(local(position.start, zone))}"
    if math.isnan(position.scheduled_kw):
        return Verdict("unknown", "Nothing is scheduled", f"No schedule covers {interval}.")
    if math.isnan(position.actual_kw) and in_event:
        return Verdict("unknown", "In an event", "Availability is known again once load has recovered.")
    if math.isnan(position.actual_kw):
        detail = f"Too few have come in to judge {interval}. Late data is not a shortfall."
        return Verdict("unknown", "Waiting for readings", detail)
    gap = power(abs(position.deviation_kw))
    detail = f"In {interval}."
    if position.is_estimate:
        detail += " Estimated: buildings that have not reported, or are in an event, count as on schedule."
    if position.deviation_kw >= 0:
        spare = "" if gap == power(0) else f", with {gap} to spare"
        return Verdict("good", f"On schedule{spare}", detail)
    if position.is_short(tolerances):
        return Verdict("bad", f"{gap} short of the schedule", detail)
    if position.actual_kw >= position.answerable_kw:
        detail += " It is above its own p10, and the other buildings make up for such gaps."
        return Verdict("good", f"{gap} under its share, as pooling allows", detail)
    return Verdict("warn", f"{gap} under the schedule, within tolerance", detail)
