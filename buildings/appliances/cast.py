"""A building's flexible appliances as they stand for one event: their load, and when they are not free."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Q

from buildings.appliances import reading
from buildings.appliances.models import Pause
from buildings.events.models import Call
from buildings.forecasts.models import ForecastRun
from buildings.forecasts.stored import joined_forecast
from forecasting.appliances.flexibility.turns import Player, Turn, minutes_needed
from forecasting.series.averages import or_else
from forecasting.series.grid import Floats, Grid

_LONGEST_REST = timedelta(days=7)


class Cast:
    def __init__(self, call: Call, start: datetime, begun: Sequence[Pause], now: datetime) -> None:
        building, event = call.building, call.event
        reports = [report for report in reading.reports(building) if report.appliance.is_flexible]
        counted = [report for report in reports if report.counts and report.check]
        self._doubts = {
            each.appliance.name: each.finding.detail
            if each.finding
            else "Its readings are yet to be checked."
            for each in reports
            if each not in counted
        }
        self._appliances = [report.appliance for report in counted]
        minutes = Grid.spanning(start, event.end, 1).count
        count = minutes_needed(minutes, [each.limits for each in self._appliances])
        reach = max((Grid.spanning(start, pause.recovered_at, 1).count for pause in begun), default=0)
        self.grid = Grid(start, 1, max(count, reach))

        runs, busy = defaultdict(list), defaultdict(list)
        stored = ForecastRun.objects.filter(
            meter__appliance__in=self._appliances, start__lt=event.end, end__gt=start
        )
        for run in stored.order_by("hour_ahead", "origin"):
            runs[run.meter_id].append(run)
        others = Pause.objects.filter(
            Q(start__lte=now) | Q(plan__call__in=building.calls.taking_part()),
            appliance__in=self._appliances,
            end__gt=start - _LONGEST_REST,
        )
        for pause in [*others.exclude(plan__call=call), *begun]:
            busy[pause.appliance_id].append(
                (self.grid.position_of(pause.start), self.grid.position_of(pause.end))
            )
        self.players = [
            Player(
                each.limits,
                or_else(joined_forecast(runs[each.meter.pk], self.grid).kw, each.meter.last_check.usual_kw),
                each.limits.room_minutes(self.grid, building.timezone),
                busy[each.pk],
            )
            for each in self._appliances
        ]

    def pauses_of(self, turns: Sequence[Turn | None]) -> list[Pause]:
        return [
            Pause(
                appliance=appliance,
                name=appliance.name,
                start=self.grid.start_of(turn.start),
                end=self.grid.start_of(turn.end),
                depth=turn.depth,
                cut_kw=turn.depth * float(player.load_kw[turn.start : turn.end].mean()),
                rebound_share=player.limits.rebound_share,
                recovery_minutes=player.limits.recovery_minutes,
            )
            for appliance, player, turn in zip(self._appliances, self.players, turns, strict=True)
            if turn
        ]

    def effect_kw(self, pauses: Sequence[Pause]) -> Floats:
        """Return for each minute the cut, and below it the rebound. A cut follows its appliance's forecast."""
        loads_kw = {
            each.pk: player.load_kw for each, player in zip(self._appliances, self.players, strict=True)
        }
        effect_kw = np.zeros((2, self.grid.count))
        for pause in pauses:
            start, end = self.grid.position_of(pause.start), self.grid.position_of(pause.end)
            load_kw = loads_kw.get(pause.appliance_id or 0, effect_kw[0] * 0)[start:end]
            effect_kw[0, start:end] += pause.cut_kw * (load_kw / load_kw.mean() if load_kw.any() else 1)
            effect_kw[1, end : end + pause.recovery_minutes] += (
                pause.rebound_kwh * 60 / pause.recovery_minutes
            )
        return effect_kw

    def left_out(
        self, pauses: Sequence[Pause], earliest: int, end: int, *, is_met: bool
    ) -> list[tuple[str, str]]:
        used, starts = {pause.appliance_id for pause in pauses}, np.arange(earliest, end)
        reasons = dict(self._doubts)
        for appliance, player in zip(self._appliances, self.players, strict=True):
            if appliance.pk in used or not len(starts):
                continue
            if not player.room_minutes[starts].any():
                reasons[appliance.name] = "It could not catch up by its latest finish."
            elif not player.allows(starts, starts + 1, 1).any():
                reasons[appliance.name] = "It needs its rest from another call."
            else:
                reasons[appliance.name] = (
                    "It is not needed." if is_met else "It would add nothing at that time."
                )
        return sorted(reasons.items())
