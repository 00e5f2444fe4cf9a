"""A day's schedules as tables: a summary of each, and the export of every interval."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet

from buildings.schedules.models import Schedule
from buildings.schedules.overview import mean_of_known, status_of
from portal.ui import cells
from portal.ui.formatting import local
from portal.ui.tables import Column, Table, time_column


class Interval(NamedTuple):
    schedule: Schedule
    position: int


def zone_of(schedule: Schedule) -> str:
    return schedule.programme.timezone_for(schedule.building)


def status_words(schedule: Schedule, now: datetime) -> list[str]:
    more = {
        "overridden": schedule.version > 1,
        "indicative": schedule.indicative,
        "estimated": schedule.estimated,
    }
    return [status_of(schedule, now), *(word for word in more if more[word])]


def schedule_table(schedules: QuerySet[Schedule], now: datetime) -> Table:
    def mean(heading: str, field: str) -> Column:
        return Column(heading, f"mean_{field}", lambda row: mean_of_known(getattr(row, field)))

    columns = [
        Column("", "site", lambda row: row.building.site),
        Column("Building", "building", show=lambda row: cells.link(row.building, "schedule-detail", row.pk)),
        Column("Resource", "resource", show=lambda row: cells.with_detail(row.resource, row.caveat)),
        Column("", "programme"),
        Column(
            "Status",
            "status",
            lambda row: status_of(row, now),
            lambda row: cells.badges(status_words(row, now)),
        ),
        mean("Scheduled, kW", "scheduled_kw"),
        mean("Firm, kW", "firm_kw"),
        mean("", "own_firm_kw"),
        mean("Gained by pooling, kW", "pooling_gain_kw"),
        mean("Expected, kW", "expected_kw"),
        time_column("Gate", "gate_at", zone_of),
        *(Column("", field) for field in ("version", "indicative", "estimated", "model", "caveat")),
    ]
    empty = "No building matches. Clear the search."
    return Table("schedules", "By building", columns, _in_order(schedules), empty, page_size=30)


def export_table(schedules: QuerySet[Schedule], now: datetime) -> Table:
    def intervals() -> Iterator[Interval]:
        for schedule in _in_order(schedules):
            for position in np.flatnonzero(~np.isnan(schedule.scheduled_kw)).tolist():
                yield Interval(schedule, position)

    def kw(field: str) -> Column:
        return Column("", field, lambda row: float(getattr(row.schedule, field)[row.position]))

    def fact(field: str, value: Callable[[Schedule], object] | None = None) -> Column:
        return Column("", field, lambda row: value(row.schedule) if value else getattr(row.schedule, field))

    columns = [
        fact("site", lambda schedule: schedule.building.site),
        fact("resource"),
        fact("programme"),
        Column(
            "",
            "timestamp",
            lambda row: local(row.schedule.grid.start_of(row.position), zone_of(row.schedule)),
        ),
        fact("minutes"),
        *map(kw, ("scheduled_kw", "firm_kw", "expected_kw", "actual_kw")),
        fact("status", lambda schedule: status_of(schedule, now)),
        *map(fact, ("version", "model", "indicative", "estimated")),
        fact("simulated", lambda schedule: schedule.building.simulated),
        *map(kw, ("own_firm_kw", "pooling_gain_kw")),
    ]
    return Table("schedule", "every resource and interval", columns, intervals())


def _in_order(schedules: QuerySet[Schedule]) -> QuerySet[Schedule]:
    return schedules.select_related("building", "resource", "programme").order_by(
        "building__name", "resource_id"
    )
