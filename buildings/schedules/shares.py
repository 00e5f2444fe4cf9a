"""Each schedule's share of its programme's firm kW.

Schedules with the same gate and day form a wave. Each wave holds back the margin that its joint errors
add to those of the waves before it. So the shares of an interval add up to the p10 of the whole, and none
rests on a forecast from after its own gate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from buildings.portfolio.models import Building
from buildings.schedules.drafts import overridden_kw, promise
from buildings.schedules.models import Override, Schedule
from buildings.schedules.scenarios import unpack_errors
from forecasting.capacity.pooling import Member, Pool, Sharing, added_margins_kw
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Floats, Grid


class Wave(NamedTuple):
    """Waves compare in the order in which they take their shares."""

    gate_at: datetime
    replayed: bool
    start: datetime
    end: datetime
    minutes: int


@dataclass(frozen=True, eq=False)
class Entry:
    schedule: Schedule
    overrides: Sequence[Override]
    member: Member | None  # None: it stands alone, at its own p10.

    @property
    def wave(self) -> Wave:
        return Wave(*(getattr(self.schedule, field) for field in Wave._fields))


def entry_of(schedule: Schedule, overrides: Sequence[Override], packed_errors: bytes | None) -> Entry:
    if packed_errors is None:
        return Entry(schedule, overrides, None)
    band_kw = schedule.own_firm_kw, schedule.expected_kw, schedule.high_kw
    overridden = ~np.isnan(overridden_kw(schedule.grid, overrides))
    return Entry(
        schedule, overrides, Member.of(schedule.grid, band_kw, unpack_errors(packed_errors), overridden)
    )


def share_out(joining: Sequence[Entry], entries: Sequence[Entry]) -> None:
    """Set the figures of the `joining` schedules, which are of one wave, given all those around them."""
    first = joining[0].schedule
    calendar = main_calendar([entry.schedule.building for entry in joining], first.programme.timezone)
    earlier, frozen_early = _before(joining, entries)
    pool, earlier_pool = _pool(joining, first.grid, calendar), _pool(earlier, first.grid, calendar)
    if frozen_early:
        # They took their shares as part of this wave, so the rest make up whatever those now lack.
        whole_wave = pool + _pool(frozen_early, first.grid, calendar)
        needed_kw = added_margins_kw(whole_wave, earlier_pool) - sum(map(_held_kw, frozen_early))
        needed_kw = np.clip(needed_kw, 0, pool.margins_kw())
    else:
        needed_kw = added_margins_kw(pool, earlier_pool)
    sharing = Sharing.of(pool, needed_kw)
    for entry in joining:
        schedule = entry.schedule
        own_kw = schedule.own_firm_kw, schedule.high_kw
        share_kw, schedule.pooled_high_kw = sharing.band_kw(entry.member, *own_kw) if entry.member else own_kw
        promise(schedule, share_kw, entry.overrides)


def main_calendar(buildings: Iterable[Building], timezone: str = "") -> Calendar:
    """Return the calendar that most of the buildings keep, in their zone unless one is given."""
    places = Counter((timezone or each.timezone, each.country, each.subdivision) for each in buildings)
    return Calendar(*min(places, key=lambda place: (-places[place], place)))


def _before(joining: Sequence[Entry], entries: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    """Return the entries that the joining ones build on, and those of their own wave that staff froze."""
    wave, is_draft, own = joining[0].wave, joining[0].schedule.closed_at is None, set(joining)
    earlier, frozen_early, is_latecomer = [], [], False
    for entry in entries:
        other = entry.schedule
        overlaps = other.start < wave.end and other.end > wave.start
        if entry in own or not overlaps or entry.wave > wave or other.origin > wave.gate_at:
            continue
        if other.replayed and not wave.replayed:  # A real promise cannot lean on one that was never made.
            continue
        if entry.wave == wave and other.frozen_by_id:
            frozen_early.append(entry)
        elif other.closed_at or other.is_frozen or (is_draft and entry.wave < wave):
            earlier.append(entry)
            is_latecomer |= entry.wave == wave
    return (earlier + frozen_early, []) if is_latecomer else (earlier, frozen_early)


def _pool(entries: Iterable[Entry], grid: Grid, calendar: Calendar) -> Pool:
    by_building = defaultdict(list)
    for entry in entries:
        if entry.member:
            by_building[entry.schedule.building_id].append(entry.member)
    pool = Pool(grid, calendar)
    for members in by_building.values():
        pool.add_building(members)
    return pool


def _held_kw(entry: Entry) -> Floats:
    """Return the margins that a frozen schedule holds for the pool."""
    schedule = entry.schedule
    if entry.member is None:
        return np.zeros((2, schedule.grid.count))
    gains_kw = np.array([schedule.pooling_gain_kw, schedule.high_kw - schedule.pooled_high_kw])
    return entry.member.margins_kw - np.nan_to_num(gains_kw)
