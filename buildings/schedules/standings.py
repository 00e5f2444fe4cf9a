"""How each building, or a total, stands against its schedule at one moment."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from django.db.models import Max, Q, QuerySet

from buildings.alerts.models import Alert
from buildings.forecasts.fallback import current_fallbacks
from buildings.forecasts.models import FallbackPeriod
from buildings.metering.models import Exclusion, Meter
from buildings.portfolio.models import Building, Tolerances
from buildings.schedules.capacity import Capacity, CapacityTable
from buildings.schedules.deviations import tolerance_of
from buildings.schedules.track_record import TrackRecord, building_records
from forecasting.capacity.deviations import falls_short
from forecasting.series.grid import Floats, Grid

_STILL_CURRENT_MINUTES = 180  # An older figure says nothing about the present.
_ALERTS_WORST_FIRST = [
    Alert.Kind.UNDER_DELIVERY,
    Alert.Kind.SHORTFALL,
    Alert.Kind.SILENT,
    Alert.Kind.DEAD,
    Alert.Kind.STUCK,
    Alert.Kind.FALLBACK,
    Alert.Kind.DRIFT,
    Alert.Kind.SURPLUS,
]
STATUSES_WORST_FIRST = [
    *(str(kind.label) for kind in _ALERTS_WORST_FIRST),
    "Below schedule",
    "In an event",
    "Awaiting readings",
    "Not scheduled",
    "On schedule",
    "Historic",
]


@dataclass(frozen=True)
class Position:
    """Scheduled and actual availability in one interval. NaN is unknown."""

    start: datetime | None = None
    end: datetime | None = None
    scheduled_kw: float = math.nan
    actual_kw: float = math.nan
    answerable_kw: float = math.nan  # What a shortfall is measured from.
    is_estimate: bool = False

    @property
    def deviation_kw(self) -> float:
        return self.actual_kw - self.scheduled_kw

    def is_short(self, tolerances: Tolerances) -> bool:
        return bool(
            falls_short(np.array(self.answerable_kw), np.array(self.actual_kw), tolerance_of(tolerances))
        )


@dataclass(frozen=True)
class Standing:
    building: Building
    position: Position
    status: str
    fallback: FallbackPeriod | None
    readings_end: datetime | None
    record: TrackRecord
    hourly_deviation_kw: Floats
    hourly_scheduled_kw: Floats


def total_position(capacity: Capacity, until: datetime, *, pooled: bool = True) -> Position:
    """A whole portfolio is `pooled`, and answers for all of its schedule. A part of one is not."""
    grid, estimated_kw = capacity.grid, capacity.estimated_kw
    at = _latest_interval(grid, estimated_kw, grid.position_of(until))
    if at is None:
        return Position()
    return Position(
        grid.start_of(at),
        grid.start_of(at + 1),
        float(capacity.scheduled_kw[at]),
        float(estimated_kw[at]),
        float((capacity.scheduled_kw if pooled else capacity.answerable_kw)[at]),
        is_estimate=bool(np.isnan(capacity.actual_kw[at]) and not np.isnan(estimated_kw[at])),
    )


def standings(buildings: QuerySet[Building], table: CapacityTable, until: datetime) -> list[Standing]:
    """Return the buildings worst first, in the same few queries however many there are."""
    rows = {building_id: row for row, building_id in enumerate(table.building_ids)}
    fallbacks, alerts = current_fallbacks(buildings), _worst_alerts(buildings, until)
    deviation_kw, nothing = table.actual_kw - table.scheduled_kw, np.full(table.grid.count, np.nan)
    last_reading = Max("meters__readings_end", filter=Q(meters__kind=Meter.Kind.TOTAL))
    in_event = set(
        event_exclusions_at(until).filter(building__in=buildings).values_list("building", flat=True)
    )
    records, found = building_records(buildings, until), []
    for building in buildings.annotate(readings_end=last_reading).order_by("name", "site"):
        row = rows.get(building.pk)
        position = Position() if row is None else _row_position(table, row, until)
        found.append(
            Standing(
                building,
                position,
                _status(building, position, alerts.get(building.pk), in_event=building.pk in in_event),
                fallbacks.get(building.pk),
                building.readings_end,
                records[building.pk],
                nothing if row is None else deviation_kw[row],
                nothing if row is None else table.scheduled_kw[row],
            )
        )
    return sorted(found, key=_badness)


def event_exclusions_at(moment: datetime) -> QuerySet[Exclusion]:
    """Return those that leave availability unknown: it is known again an interval after a recovery."""
    return Exclusion.objects.filter(
        kind__in=Exclusion.OF_EVENTS, start__lte=moment, end__gt=moment - timedelta(hours=1)
    )


def _latest_interval(grid: Grid, actual_kw: Floats, under_way: int) -> int | None:
    """Return the latest interval with a current figure; failing that, the latest that has ended."""
    if not 0 < under_way <= grid.count:
        return None
    recent = range(under_way - 1, max(under_way - 1 - _STILL_CURRENT_MINUTES // grid.minutes, -1), -1)
    return next((at for at in recent if not math.isnan(actual_kw[at])), under_way - 1)


def _row_position(table: CapacityTable, row: int, until: datetime) -> Position:
    grid = table.grid
    at = _latest_interval(grid, table.actual_kw[row], grid.position_of(until))
    if at is None:
        return Position()
    scheduled_kw, actual_kw, answerable_kw = (
        float(kw[row, at]) for kw in (table.scheduled_kw, table.actual_kw, table.answerable_kw)
    )
    return Position(grid.start_of(at), grid.start_of(at + 1), scheduled_kw, actual_kw, answerable_kw)


def _worst_alerts(buildings: QuerySet[Building], until: datetime) -> dict[int, str]:
    in_force = Q(resolved_at=None) | Q(resolved_at__gt=until)
    alerts = Alert.objects.filter(in_force, building__in=buildings, started_at__lte=until)
    labels = [(pk, str(Alert.Kind(kind).label)) for pk, kind in alerts.values_list("building", "kind")]
    return dict(sorted(labels, key=lambda pair: -STATUSES_WORST_FIRST.index(pair[1])))


def _status(building: Building, position: Position, alert: str | None, *, in_event: bool) -> str:
    if building.is_historic and math.isnan(position.actual_kw):
        return "Historic"
    if alert:
        return alert
    if in_event:
        return "In an event"
    if math.isnan(position.scheduled_kw):
        return "Not scheduled"
    if math.isnan(position.actual_kw):
        return "Awaiting readings"
    return "Below schedule" if position.is_short(building) else "On schedule"


def _badness(standing: Standing) -> tuple[int, float]:
    deviation_kw = standing.position.deviation_kw
    return STATUSES_WORST_FIRST.index(standing.status), 0 if math.isnan(deviation_kw) else deviation_kw
