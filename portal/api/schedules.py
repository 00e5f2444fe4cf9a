from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.portfolio.access import visible_buildings
from buildings.portfolio.zones import main_timezone, portfolio_clock
from buildings.schedules.capacity import Capacity, capacity_table, days_grid, schedules_of
from buildings.schedules.models import Schedule
from buildings.schedules.overview import IS_LATE
from buildings.schedules.planning import DAYS_AHEAD
from forecasting.series.grid import Grid, local_day
from portal.api.base import SeriesView
from portal.api.fields import known, local_text

FIGURES = ("scheduled_kw", "actual_kw", "expected_kw", "firm_kw", "own_firm_kw")
LATE = "It was frozen well after its gate, as after downtime."


class Source(NamedTuple):
    model: str
    frozen: bool
    late: bool
    estimated: bool


class IntervalSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    scheduled_kw = serializers.FloatField()
    actual_kw = serializers.FloatField(allow_null=True)
    expected_kw = serializers.FloatField(allow_null=True)
    firm_kw = serializers.FloatField(
        help_text="The share of the programme's p10, from the buildings' joint errors."
    )
    own_firm_kw = serializers.FloatField(help_text="The same without pooling, from each building's own p10.")


class BuildingIntervalSerializer(IntervalSerializer):
    model = serializers.CharField()
    frozen = serializers.BooleanField()
    late = serializers.BooleanField(help_text=LATE)
    estimated = serializers.BooleanField(help_text="It rests on flexible load that is not metered.")


class PortfolioIntervalSerializer(IntervalSerializer):
    reported_kw = serializers.FloatField(
        allow_null=True, help_text="Actual availability of the buildings that have reported."
    )
    unreported_kw = serializers.FloatField(help_text="What the others had scheduled.")
    late = serializers.BooleanField(help_text="Some of it was frozen well after its gate.")


class ScheduleView(SeriesView):
    def capacity(self, schedules: QuerySet[Schedule], today: date, zone: str) -> tuple[Capacity, list[int]]:
        """Return the days asked for, and which of their scheduled intervals are on this page."""
        first, last = self.days(today - timedelta(days=1), today + timedelta(days=DAYS_AHEAD))
        capacity = capacity_table(schedules, days_grid(schedules, first, last, zone)).total()
        scheduled = np.flatnonzero(~np.isnan(capacity.scheduled_kw))
        return capacity, scheduled[self.page_of(len(scheduled))].tolist()


class BuildingSchedule(ScheduleView):
    serializer_class = BuildingIntervalSerializer

    def get(self, request: Request, site: str) -> Response:
        """Scheduled against actual availability. By default, from yesterday to a week ahead."""
        building = self.building()
        zone, schedules = building.timezone, building.schedules.all()
        capacity, positions = self.capacity(schedules, local_day(building.clock(timezone.now()), zone), zone)
        sources = _sources(schedules, capacity.grid)
        return self.answer(
            [
                _row(capacity, position, zone)
                | {
                    "model": "+".join(sorted({source.model for source in sources[position]})),
                    "frozen": all(source.frozen for source in sources[position]),
                    "late": any(source.late for source in sources[position]),
                    "estimated": any(source.estimated for source in sources[position]),
                }
                for position in positions
            ]
        )


class PortfolioSchedule(ScheduleView):
    serializer_class = PortfolioIntervalSerializer

    def get(self, request: Request) -> Response:
        """The sum over all that the caller may see. `actual_kw` is null until every building has reported."""
        buildings = visible_buildings(request.user)
        zone = main_timezone(buildings)
        today = local_day(portfolio_clock(buildings, timezone.now()), zone)
        capacity, positions = self.capacity(schedules_of(buildings), today, zone)
        spans = schedules_of(buildings).filter(
            IS_LATE, end__gt=capacity.grid.start, start__lt=capacity.grid.end
        )
        is_late = capacity.grid.touched_by(list(spans.order_by().values_list("start", "end").distinct()))
        return self.answer(
            [
                _row(capacity, at, zone, "reported_kw", "unreported_kw") | {"late": bool(is_late[at])}
                for at in positions
            ]
        )


def _row(capacity: Capacity, position: int, zone: str, *more_fields: str) -> dict[str, Any]:
    timestamp = local_text(capacity.grid.start_of(position), zone)
    figures = {field: known(getattr(capacity, field)[position]) for field in (*FIGURES, *more_fields)}
    return {"timestamp": timestamp, "minutes": capacity.grid.minutes, **figures}


def _sources(schedules: QuerySet[Schedule], grid: Grid) -> list[set[Source]]:
    """Return for each interval the facts of each schedule that covers it."""
    sources: list[set[Source]] = [set() for _ in range(grid.count)]
    overlapping = schedules.filter(end__gt=grid.start, start__lt=grid.end)
    for start, end, model, frozen_at, late, estimated in overlapping.annotate(late=IS_LATE).values_list(
        "start", "end", "model", "frozen_at", "late", "estimated"
    ):
        for source in sources[
            max(grid.position_of(start), 0) : grid.position_of(end - timedelta(minutes=1)) + 1
        ]:
            source.add(Source(model, frozen_at is not None, bool(late), estimated))
    return sources
