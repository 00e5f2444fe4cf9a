"""The plan for an event: which appliance is paused or turned down, and when.

Times are whole minutes from the moment at which the load must be down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting.appliances.flexibility.limits import Limits
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Ints

RESTART_GAP_MINUTES = 2
_STEP_MINUTES = 5
_MOST_STARTS, _MOST_LENGTHS = 48, 12
_ROUNDS = 4
_BOTHER = 0.002  # The cost of a cut beside that of a shortfall, so that nothing is paused without need.
_FURTHEST_NUDGE_MINUTES = 30


@dataclass(frozen=True)
class Turn:
    start: int
    end: int
    depth: float


@dataclass(frozen=True, eq=False)
class Player:
    """An appliance. Its arrays have a value for each minute, to well past the event's end."""

    limits: Limits
    load_kw: Floats
    room_minutes: Floats  # See `Limits.room_minutes`.
    busy: Sequence[tuple[int, int]] = ()  # Its other turns, in this event or another.

    def allows(self, starts: Ints, ends: Ints, longest_minutes: int) -> Flags:
        allowed = (ends > starts) & (ends - starts <= np.minimum(self.room_minutes[starts], longest_minutes))
        # Even with no rest, two turns that touched would be one that is too long.
        gap = max(self.limits.rest_minutes, RESTART_GAP_MINUTES if longest_minutes < MINUTES_PER_DAY else 0)
        for start, end in self.busy:
            allowed &= (starts >= end + gap) | (ends + gap <= start)
        return allowed

    def effect_kw(self, turn: Turn) -> Floats:
        """Return for each minute the cut, and below it the rebound."""
        effect_kw = np.zeros((2, len(self.load_kw)))
        effect_kw[0, turn.start : turn.end] = turn.depth * self.load_kw[turn.start : turn.end]
        back_kw = self.limits.rebound_share * effect_kw[0].sum() / self.limits.recovery_minutes
        effect_kw[1, turn.end : turn.end + self.limits.recovery_minutes] = back_kw
        return effect_kw


def minutes_needed(event_minutes: int, limits: Sequence[Limits]) -> int:
    """Return how long a Player's arrays must be."""
    return (
        event_minutes + _FURTHEST_NUDGE_MINUTES + max((each.recovery_minutes for each in limits), default=0)
    )


def plan_turns(
    players: Sequence[Player], wanted_kw: Floats, *, earliest: int = 0, restarts: Sequence[int] = ()
) -> list[Turn | None]:
    """Give each at most one turn, so that the cut less the rebound is as near `wanted_kw` as it can be throughout.

    wanted_kw: for each of the event's minutes. restarts: the ends of turns that are already fixed.
    """
    choices = [_Choices(player, len(wanted_kw), earliest) for player in players]
    # Chasing what is out of reach would crowd all turns into the end, where nothing comes back in time.
    reach_kw = sum(each.most_kw for each in choices) * len(wanted_kw) / max(len(wanted_kw) - earliest, 1)
    excess_kw = max(float(wanted_kw[earliest:].mean()) - reach_kw, 0) if earliest < len(wanted_kw) else 0
    short_kw = wanted_kw - excess_kw
    scale_kw = float(np.maximum(short_kw, 0).max(initial=0))
    turns: list[Turn | None] = [None] * len(players)
    given_kw = np.zeros((len(players), len(wanted_kw)))
    for _ in range(_ROUNDS):
        before = list(turns)
        for at in sorted(range(len(players)), key=lambda at: -choices[at].most_kw):
            short_kw = short_kw + given_kw[at]
            turns[at], given_kw[at] = choices[at].best(short_kw, scale_kw)
            short_kw = short_kw - given_kw[at]
        if turns == before:
            break
    return _staggered(players, turns, restarts)


class _Choices:
    """All the turns that one appliance may take."""

    def __init__(self, player: Player, minutes: int, earliest: int) -> None:
        self._player, self._minutes = player, minutes
        step = _STEP_MINUTES * -(-minutes // (_STEP_MINUTES * _MOST_STARTS))
        found = [np.zeros((3, 0))]
        for move in player.limits.moves:
            longest = min(move.longest_minutes, minutes)
            stride = _STEP_MINUTES * -(-longest // (_STEP_MINUTES * _MOST_LENGTHS))
            starts, lengths = (
                each.ravel()
                for each in np.meshgrid(np.arange(earliest, minutes, step), np.arange(longest, 0, -stride))
            )
            room = np.minimum(player.room_minutes[starts], minutes - starts).astype(np.int64)
            ends = starts + np.minimum(lengths, room)
            allowed = player.allows(starts, ends, move.longest_minutes)
            found.append(np.array([starts, ends, np.full(len(starts), move.depth)])[:, allowed])
        self._turns = np.unique(np.hstack(found), axis=1)
        cut_kw, rebound_kw = self._effects_kw()
        self.most_kw = float((cut_kw - rebound_kw).mean(axis=1).max(initial=0))

    def best(self, short_kw: Floats, scale_kw: float) -> tuple[Turn | None, Floats]:
        """Return the turn that leaves the least squared shortfall, and what it gives in each minute."""
        cut_kw, rebound_kw = self._effects_kw()
        net_kw = cut_kw - rebound_kw
        costs = (np.maximum(short_kw - net_kw, 0) ** 2).sum(axis=1) + _BOTHER * scale_kw * cut_kw.sum(axis=1)
        if costs.min(initial=np.inf) >= (np.maximum(short_kw, 0) ** 2).sum() * (1 - 1e-9):
            return None, np.zeros(self._minutes)
        start, end, depth = self._turns[:, costs.argmin()].tolist()
        return Turn(int(start), int(end), depth), net_kw[costs.argmin()]

    def _effects_kw(self) -> tuple[Floats, Floats]:
        """Worked out each time: a long event's tables for a whole kitchen would take hundreds of MB."""
        limits, minute = self._player.limits, np.arange(self._minutes)
        starts, ends, depths = self._turns[:, :, None]
        cut_kw = ((minute >= starts) & (minute < ends)) * depths * self._player.load_kw[: self._minutes]
        back_kw = limits.rebound_share * cut_kw.sum(axis=1, keepdims=True) / limits.recovery_minutes
        return cut_kw, ((minute >= ends) & (minute < ends + limits.recovery_minutes)) * back_kw


def _staggered(
    players: Sequence[Player], turns: list[Turn | None], restarts: Sequence[int]
) -> list[Turn | None]:
    """Move ends apart. Those with the least freedom choose first, and of those the largest."""
    options = {at: _nudges(players[at], turn) for at, turn in enumerate(turns) if turn}
    taken, staggered = list(restarts), list(turns)

    def priority(at: int) -> tuple[bool, float]:
        planned = options[at][0]
        can_go_on = any(each.end > planned.end and each.start == planned.start for each in options[at])
        return can_go_on, -float(players[at].effect_kw(planned)[0].max())

    def crowding(turn: Turn) -> int:
        return sum(max(RESTART_GAP_MINUTES - abs(turn.end - other), 0) ** 2 for other in taken)

    for at in sorted(options, key=priority):
        staggered[at] = chosen = min(options[at], key=crowding)
        taken.append(chosen.end)
    return staggered


def _nudges(player: Player, turn: Turn) -> list[Turn]:
    """Return the allowed turns near this one, best first: going on for longer takes nothing from the event."""
    longest = max(move.longest_minutes for move in player.limits.moves if move.depth == turn.depth)
    steps = range(1, _FURTHEST_NUDGE_MINUTES + 1)
    near = [turn, *(replace(turn, end=turn.end + step) for step in steps)]
    for step in steps:
        near.append(replace(turn, end=turn.end - step))
        if step < turn.end - turn.start:
            near.append(replace(turn, start=turn.start + step, end=turn.end + step))
    starts, ends = np.array([(each.start, each.end) for each in near]).T
    return [each for each, ok in zip(near, player.allows(starts, ends, longest), strict=True) if ok]
