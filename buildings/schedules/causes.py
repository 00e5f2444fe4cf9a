"""The likely cause of a deviation, in a sentence."""

from collections.abc import Sequence

import numpy as np

from buildings.alerts.models import Alert
from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Outage, Resource
from buildings.schedules.capacity import CapacityTable
from forecasting.series.calendars import Calendar
from forecasting.series.faults import MeterFault
from forecasting.series.grid import Period, local_day


def building_cause(building: Building, kind: Alert.Kind, period: Period, faults: Sequence[MeterFault]) -> str:
    start, end = period
    overlapping = {"start__lt": end, "end__gt": start}
    is_short = kind == Alert.Kind.SHORTFALL
    if fault := next((fault for fault in faults if fault.start < end and fault.end > start), None):
        return f"The meter looks {fault.kind}, so the readings may not be real."
    if is_short and (outage := Outage.objects.filter(resource__building=building, **overlapping).first()):
        return f"{outage.resource} has an outage that the schedule did not allow for."
    declared = building.exclusions.filter(kind__in=Exclusion.DECLARED, **overlapping)
    if is_short and (exclusion := declared.first()):
        return f"The building has a declared {exclusion.kind}."
    schedules = building.schedules.filter(**overlapping)
    if is_short and any((schedule.scheduled_kw > schedule.firm_kw).any() for schedule in schedules):
        return "An override promised more than the firm figure."
    direction = "below" if is_short else "above"
    calendar = Calendar(building.timezone, building.country, building.subdivision)
    if holiday := calendar.holiday_name(local_day(start, building.timezone)):
        return f"It is a public holiday ({holiday}), and load is {direction} what was forecast for one."
    if any(schedule.caveat and schedule.resource.kind != Resource.Kind.APPLIANCES for schedule in schedules):
        return f"Load is {direction} the forecast, which came from fallback."
    examples = (
        "equipment that is off, or a closure" if is_short else "unusual weather, or extra opening hours"
    )
    return f"Load is well {direction} the forecast. Look for {examples}."


def portfolio_cause(kind: Alert.Kind, period: Period, table: CapacityTable) -> str:
    during = table.grid.touched_by([period])
    sign = -1 if kind == Alert.Kind.SHORTFALL else 1
    part_kw = sign * np.nansum((table.actual_kw - table.scheduled_kw)[:, during], axis=1)
    largest = [table.building_ids[row] for row in np.argsort(-part_kw)[:3] if part_kw[row] > 0]
    names = dict(Building.objects.filter(pk__in=largest).values_list("pk", "name"))
    return f"The largest parts come from {', '.join(names[pk] for pk in largest)}."
