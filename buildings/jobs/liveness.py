"""Which of the processes behind the pages are running, by their heartbeats."""

from dataclasses import dataclass
from datetime import datetime

from buildings.jobs.heartbeats import RELAY, SCHEDULER, WEB, silent_after
from buildings.jobs.kinds import Queue
from buildings.jobs.models import Heartbeat

ROLES = (*(queue.value for queue in Queue), SCHEDULER, RELAY)


@dataclass(frozen=True)
class Presence:
    role: str
    running: list[str]  # Each as HOST:PID.
    seen_at: datetime | None
    is_awaited: bool  # The site has only just started, or never has.

    @property
    def state(self) -> str:
        return "running" if self.running else "starting" if self.is_awaited else "down"


def presences(now: datetime) -> list[Presence]:
    """Return one for each role, in one query."""
    heartbeats, heard_since = list(Heartbeat.objects.order_by("process")), now - silent_after()
    starts = [each.started_at for each in heartbeats if each.role == WEB]
    is_awaited = not heartbeats or any(now - start < 2 * silent_after() for start in starts)

    def presence(role: str) -> Presence:
        seen = {each.process: each.seen_at for each in heartbeats if each.role == role}
        running = [process for process, seen_at in seen.items() if seen_at >= heard_since]
        return Presence(role, running, max(seen.values(), default=None), is_awaited)

    return [presence(role) for role in ROLES]


def roles_down(now: datetime) -> list[str]:
    return [each.role for each in presences(now) if each.state == "down"]
