"""The likely cause of a deviation, in a sentence."""

from collections.abc import Sequence

import numpy as np

from buildings.alerts.models import Alert
from buildings.portfolio.models import Building
from buildings.schedules.capacity import CapacityTable
from buildings.schedules.evidence import Evidence
from forecasting.load.models import PERSISTENCE
from forecasting.series.calendars import Calendar
from forecasting.series.faults import MeterFault
from forecasting.series.grid import Ints, Period, local_day


def building_cause(evidence: Evidence, kind: Alert.Kind, period: Period, faults: Sequence[MeterFault]) -> str:
    (start, end), building, availability = period, evidence.building, evidence.availability
    if fault := next((fault for fault in faults if fault.start < end and fault.end > start), None):
        return f"The meter looks {fault.kind}, so the readings may not be real."
    is_short = kind == Alert.Kind.SHORTFALL
    if is_short:
        for resource in availability.resources:
            if any(outage.start < end and outage.end > start for outage in resource.outages.all()):
                return f"{resource} has an outage that the schedule did not allow for."
        for declared_kind, (first, last) in evidence.declared:
            if first < end and last > start:
                return f"The building has a declared {declared_kind}."
    schedules = [each for each in evidence.schedules if each.overlaps(start, end)]
    if is_short and any((schedule.scheduled_kw > schedule.firm_kw).any() for schedule in schedules):
        return "An override promised more than the firm figure."
    direction = "below" if is_short else "above"
    calendar = Calendar(building.timezone, building.country, building.subdivision)
    if holiday := calendar.holiday_name(local_day(start, building.timezone)):
        return f"It is a public holiday ({holiday}), and load is {direction} what was forecast for one."
    fleet_id = availability.fleet.resource.pk if availability.fleet else None
    if any(each.model == PERSISTENCE and each.resource_id != fleet_id for each in schedules):
        return f"Load is {direction} the forecast, which came from fallback."
    examples = (
        "equipment that is off, or a closure" if is_short else "unusual weather, or extra opening hours"
    )
    return f"Load is well {direction} the forecast. Look for {examples}."


def portfolio_cause(table: CapacityTable, kind: Alert.Kind, positions: Ints) -> str:
    """Judge by the intervals that deviated, since the lulls between them may outweigh those."""
    sign = -1 if kind == Alert.Kind.SHORTFALL else 1
    part_kw = sign * np.nansum((table.actual_kw - table.scheduled_kw)[:, positions], axis=1)
    largest = [table.building_ids[row] for row in np.argsort(-part_kw)[:3] if part_kw[row] > 0]
    names = dict(Building.objects.filter(pk__in=largest).values_list("pk", "name"))
    return f"The largest parts come from {', '.join(names[pk] for pk in largest)}."
