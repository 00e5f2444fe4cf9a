"""What it means that a process is down, for those who can act on it and for those who cannot."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.utils.text import capfirst, get_text_list

from buildings.jobs.heartbeats import RELAY, SCHEDULER
from buildings.jobs.kinds import Queue
from buildings.jobs.liveness import roles_down
from buildings.portfolio.access import Visitor, may_operate


class Duty(NamedTuple):
    process: str
    work: tuple[str, ...]
    for_owners: str


_STALE = "Figures and alerts may be out of date."
DUTIES: dict[str, Duty] = {
    Queue.URGENT: Duty("urgent worker", ("monitoring", "alerts", "gate closures"), _STALE),
    Queue.MODELS: Duty("models worker", ("forecasts", "gate closures"), _STALE),
    Queue.IMPORTS: Duty("imports worker", ("imports", "settlement"), "Files and earnings will have to wait."),
    SCHEDULER: Duty("scheduler", ("forecasts", "gate closures", "checks for silent meters"), _STALE),
    RELAY: Duty("relay", ("messages", "OpenADR"), "Messages are held up, so look here for calls."),
}


@dataclass(frozen=True)
class Outage:
    headline: str
    detail: str


def outage_for(user: Visitor, now: datetime) -> Outage | None:
    if not (down := roles_down(now)):
        return None
    if may_operate(user):
        return outage_of(down)
    effects = dict.fromkeys(DUTIES[role].for_owners for role in down)
    return Outage("Part of Flexdesk has stopped", f"{' '.join(effects)} What you send or answer is kept.")


def outage_of(down: list[str]) -> Outage:
    names = [f"the {DUTIES[role].process}" for role in down if role not in tuple(Queue)]
    if queues := [role for role in down if role in tuple(Queue)]:
        which = "" if len(queues) == len(Queue) else f"{get_text_list(list(queues), 'and')} "
        names.insert(0, f"the {which}worker{'s' * (len(queues) > 1)}")
    work = dict.fromkeys(each for role in down for each in DUTIES[role].work)
    return Outage(
        f"{capfirst(get_text_list(list(names), 'and'))} {'are' if len(down) > 1 else 'is'} down",
        f"{capfirst(get_text_list(list(work), 'and'))} are on hold.",
    )
