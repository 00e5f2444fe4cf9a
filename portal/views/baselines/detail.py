"""One baseline, with the working from which an owner can check it."""

import math
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.metering.models import Exclusion
from buildings.portfolio.access import visible
from buildings.portfolio.models import Building
from forecasting.series.grid import Floats
from forecasting.series.intervals import IntervalSeries
from portal.charts.baselines import surroundings, working_chart
from portal.ui.formatting import UNKNOWN, number, power
from portal.ui.responses import page
from portal.ui.verdicts import Verdict
from portal.views.baselines import sheet as sheets
from portal.views.baselines import wording
from portal.views.baselines.reductions import Reduction
from portal.views.baselines.sheet import Sheet


@require_safe
def baseline(request: HttpRequest, pk: int) -> HttpResponse:
    stored = get_object_or_404(
        visible(StoredBaseline.objects.select_related("building"), request.user), pk=pk
    )
    ids = [stored.building_id] if stored.building_id else stored.working.get("building_ids", [])
    buildings, sheet = list(Building.objects.filter(pk__in=ids)), Sheet.of(stored)
    around = surroundings(stored.grid, _window_starts(sheet))
    load = IntervalSeries.on_grid(around, metered_kw(buildings, around, timezone.now()))
    event_kw = load.mean_over(stored.grid, min_coverage=1)
    reduction = Reduction.of(stored, event_kw)
    marks = Exclusion.objects.filter(kind=Exclusion.Kind.EVENT, start=stored.start, end=stored.end)
    context: dict[str, Any] = {
        "baseline": stored,
        "building_count": len(ids),
        "is_simulated": any(building.simulated for building in buildings),
        "name": wording.name_of(stored.method),
        "description": wording.description_of(stored.method, stored.parameters),
        "period": wording.period_in_words(stored.start, stored.end, stored.timezone),
        "event_mark": marks.filter(building=stored.building).first() if stored.building else None,
        "is_alternative": hasattr(stored, "alternative"),
        "verdict": _verdict(stored, reduction),
        "reduction": reduction,
        "energy": UNKNOWN if math.isnan(reduction.kwh) else f"{number(reduction.kwh)} kWh",
        "figure": working_chart(stored, load, around, _days_drawn(stored, sheet), _window_starts(sheet)),
        "intervals": sheets.event_table(stored, sheet, event_kw),
        "parameters": sheets.settings_table(stored),
    }
    if sheet:
        context |= sheets.day_tables(stored) | {
            "is_average": sheets.is_average(stored),
            "sum": sheets.adjustment_sum(stored),
            "window": sheets.window_table(stored, sheet) if sheet.window_start_minutes else None,
            "window_check": stored.working.get("window_check"),
        }
    return page(request, "baselines/detail.html", context)


def _window_starts(sheet: Sheet | None) -> list[int]:
    return sheet.window_start_minutes if sheet else []


def _days_drawn(stored: StoredBaseline, sheet: Sheet | None) -> dict[str, IntervalSeries]:
    if sheet is None:
        return {}
    # Two windows may share an interval.
    starts, columns = np.unique([*sheet.window_start_minutes, *stored.grid.start_minutes], return_index=True)
    table_kw: Floats = np.hstack([sheet.window_kw, sheet.event_kw])[:, columns]
    return {
        heading: IntervalSeries.of(starts, stored.minutes, kw)
        for (heading, _), kw in sheet.by_day(table_kw).items()
    }


def _verdict(stored: StoredBaseline, reduction: Reduction) -> Verdict:
    if stored.reason:
        return Verdict("unknown", "There is no baseline", stored.reason)
    headline = f"The baseline is {power(reduction.baseline_kw)}"
    if stored.working.get("suspicious"):
        return Verdict("warn", headline, "But load rose suspiciously in the adjustment window.")
    if math.isnan(reduction.kw):
        return Verdict("unknown", headline, "Not all of the event is metered, so the cut is not known.")
    side = "less" if reduction.kw >= 0 else "more"
    detail = f"That is what this method expects without the event. The meter shows {power(abs(reduction.kw))} {side}."
    return Verdict("warn" if stored.warnings else "good", headline, detail)
