"""What a called building's appliances do in an event, for the call's page."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from buildings.appliances import reading
from buildings.appliances.models import Pause
from buildings.events.models import Call
from forecasting.series.grid import Grid, Period, floor_to_interval
from portal.charts.appliances import plan_chart
from portal.ui import cells
from portal.ui.formatting import energy, local, small_power
from portal.ui.tables import Column, Table, time_column

_MOST_TICKS = 5


@dataclass(frozen=True)
class Stretch:
    """A bar of the timeline. Its place and width are percentages, as an SVG attribute takes them."""

    kind: str  # A class in the style sheet.
    x: str
    width: str


def plan_context(call: Call, now: datetime) -> dict[str, Any]:
    plan = reading.plans_of([call]).get(call.pk)
    # Of a call that is off, only the word to restart what was paused is still wanted.
    if (call.event.cancelled_at or not call.takes_part) and (plan is None or plan.target_kw):
        return {}
    if plan is None:
        return {"awaits_plan": now < call.event.end and reading.resource_of(call.building) is not None}
    pauses, event, zone = list(plan.pauses.all()), call.event, call.building.timezone
    context = {"plan": plan, "pauses": _pause_table(pauses, zone, now)}
    if not pauses:
        return context
    span = min(event.start, pauses[0].start), max(event.end, *map(_caught_up_at, pauses))
    return context | {
        "ticks": _ticks(span, zone),
        "lanes": _lanes(pauses, span),
        "event_stretch": _stretch("event", event.period, span),
        "now_stretch": span[0] <= now <= span[1] and _stretch("now", (now, now), span),
        "plan_figure": plan_chart(plan.cut_kw, plan.rebound_kw, plan.grid, event, zone, now),
    }


def _lanes(pauses: Sequence[Pause], span: Period) -> list[tuple[str, list[Stretch]]]:
    lanes: dict[str, list[Stretch]] = defaultdict(list)
    for pause in pauses:
        lanes[pause.name].insert(0, _stretch("back", (pause.end, _caught_up_at(pause)), span))
        lanes[pause.name].append(_stretch("off" if pause.is_off else "down", (pause.start, pause.end), span))
    return list(lanes.items())


def _ticks(span: Period, zone: str) -> list[tuple[str, str]]:
    """Return the place and the text of as many round times as fit on a phone."""
    step = 30 * math.ceil((span[1] - span[0]) / timedelta(minutes=30) / _MOST_TICKS)
    grid = Grid.spanning(floor_to_interval(span[0], 30, zone), span[1], step)
    moments = [moment for moment in map(grid.start_of, range(grid.count)) if moment >= span[0]]
    return [(_stretch("", (each, each), span).x, f"{local(each, zone):%H:%M}") for each in moments]


def _stretch(kind: str, period: Period, span: Period) -> Stretch:
    first, last = ((moment - span[0]) / (span[1] - span[0]) for moment in period)
    return Stretch(kind, f"{first:.2%}", f"{last - first:.2%}")


def _caught_up_at(pause: Pause) -> datetime:
    return pause.recovered_at if pause.rebound_share else pause.end


def _pause_table(pauses: Sequence[Pause], zone: str, now: datetime) -> Table:
    def clock(moment: datetime) -> str:
        return f"{local(moment, zone):%H:%M}"

    def instruction(pause: Pause) -> str:
        undo = "Restart it" if pause.is_off else "Turn it up again"
        return cells.with_detail(f"At {clock(pause.start)}: {pause}", f"{undo} at {clock(pause.end)}.")

    def state(pause: Pause) -> str:
        return "coming" if now < pause.start else "running" if now < pause.end else "over"

    def comes_back(pause: Pause) -> str:
        if not pause.rebound_share:
            return "Nothing"
        return f"{energy(pause.rebound_kwh)} by {clock(pause.recovered_at)}"

    columns = [
        Column("What to do", "action", str, instruction),
        Column("", "appliance", lambda pause: pause.name),
        time_column("", "start", lambda pause: zone),
        time_column("", "end", lambda pause: zone),
        Column("", "depth_pct", lambda pause: 100 * pause.depth),
        Column("Cuts", "cut_kw", show=lambda pause: small_power(pause.cut_kw)),
        Column("Comes back", "rebound_kwh", show=comes_back),
        Column("Status", "", show=lambda pause: cells.badge(state(pause))),
    ]
    return Table("pauses", "What to pause, and when", columns, pauses, "Nothing is to be paused.")
