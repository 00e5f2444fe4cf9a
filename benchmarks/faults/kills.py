"""What is killed, during which work, and in what order."""

from dataclasses import dataclass
from enum import StrEnum
from random import Random


class Phase(StrEnum):
    IMPORT = "import"
    GATE = "gate closure"
    DISPATCH = "dispatch"
    SETTLEMENT = "settlement"


class Victim(StrEnum):
    WORKER = "worker"  # Of the queue that does the phase's work.
    SCHEDULER = "scheduler"
    WEB = "web"
    RELAY = "relay"
    BROKER = "broker"
    DATABASE = "database"


@dataclass(frozen=True)
class Kill:
    victim: Victim
    phase: Phase
    lateness: float  # From 0 to 1: how far into the work it comes.


def draw_kills(count: int, seed: int) -> list[Kill]:
    """Seven victims and four phases take turns, so 7 kills meet each of them, and 28 every pair."""
    random = Random(seed)
    victims, phases = [*Victim, Victim.WORKER], list(Phase)
    random.shuffle(victims)
    random.shuffle(phases)
    return [
        Kill(victims[turn % len(victims)], phases[turn % len(phases)], random.random())
        for turn in range(count)
    ]
