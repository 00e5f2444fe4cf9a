"""One meter's data quality over a period, on a building's Data tab."""

import math
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.http import urlencode

from buildings.metering.findings import GAP, KINDS, Finding, Survey
from buildings.metering.models import Meter
from buildings.metering.quality import stretches
from forecasting.series.grid import MINUTES_PER_DAY, Grid, Period, from_minute
from portal.charts.quality import QualityChart
from portal.ui import cells
from portal.ui.focus import DAY, Focus
from portal.ui.formatting import UNKNOWN, counted, duration, number, when
from portal.ui.query import asked_choice
from portal.ui.tables import Column, Table

_MOST_POINTS = 2300  # Three months fit at an hour.
_STEPS_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_PER_DAY)
_LABELS = {
    GAP: "Gap",
    "outlier": "Outlier",
    "excluded": "Exclusion",
    "stuck": "Stuck meter",
    "dead": "Dead meter",
    "impossible": "Impossible value",
}


def quality_section(request: HttpRequest, meter: Meter, period: Period, focus: Focus) -> dict[str, Any]:
    grid = Grid.spanning(*period, _step_minutes(meter, period))
    survey, chart = Survey(meter, *period, focus.now), QualityChart(meter, grid)
    for stretch in stretches(meter, *period, focus.now):
        survey.add(stretch)
        chart.add(stretch)
    survey.close()
    kind, counts = asked_choice(request, "kind", KINDS), survey.counts
    longest_gap = max((each.minutes for each in survey.findings if each.kind == GAP), default=0)
    shown = [finding for finding in survey.findings if kind in ("", finding.kind)]
    return {
        "survey": survey,
        "completeness": _percent(survey.complete_share),
        "missing": survey.missing_minutes and _length(survey.missing_minutes),
        "gap_count": counts[GAP],
        "longest_gap": longest_gap and _length(longest_gap),
        "quality_figure": chart.figure(survey.findings, focus),
        "chart_step": grid.minutes > (meter.minutes or 0) and _length(grid.minutes),
        "kind": kind,
        "kinds": [(each, _LABELS[each], counts[each]) for each in KINDS if counts[each] or each == kind],
        "findings": _finding_table(meter, shown, focus.zone),
    }


def _step_minutes(meter: Meter, period: Period) -> int:
    least = (period[1] - period[0]) / timedelta(minutes=_MOST_POINTS)
    if least <= (meter.minutes or 60):
        return meter.minutes or 60
    whole_days = math.ceil(least / MINUTES_PER_DAY) * MINUTES_PER_DAY
    return next((step for step in _STEPS_MINUTES if step >= least), whole_days)


def _percent(share: float | None) -> str:
    """Round down, so that 100% means that nothing is missing."""
    return UNKNOWN if share is None else f"{math.floor(round(share * 1000, 6)) / 10:g}%"


def _length(minutes: int) -> str:
    return duration(timedelta(minutes=minutes))


def _finding_table(meter: Meter, findings: list[Finding], zone: str) -> Table:
    def at(minute: int) -> datetime:
        return from_minute(minute).astimezone(ZoneInfo(zone))

    def zoom_link(finding: Finding) -> str:
        first = at(finding.start_minute).date() - DAY
        query: dict[str, Any] = {
            "meter": meter.pk,
            "from": first,
            "day": at(finding.end_minute - 1).date() + DAY,
        }
        return format_html('<a href="?{}">{}</a>', urlencode(query), when(at(finding.start_minute)))

    def value(finding: Finding) -> str:
        return UNKNOWN if finding.value is None else f"{number(finding.value)} {meter.unit}"

    columns = [
        Column("From", "start", lambda finding: at(finding.start_minute), zoom_link),
        Column("", "end", lambda finding: at(finding.end_minute)),
        Column("Found", "kind", show=lambda finding: cells.badge(_LABELS[finding.kind])),
        Column("Lasted", "minutes", show=lambda finding: _length(finding.minutes)),
        Column("Reading", "value", show=value),
        Column("", "reading_count"),
        Column("Cleaning", "cleaning", _action),
    ]
    empty = "No gaps, and cleaning changed nothing in these days."
    return Table(
        "findings", "Gaps and dropped readings", columns, findings, empty, page_size=10, sortable=True
    )


def _action(finding: Finding) -> str:
    if finding.kind == GAP:
        return "Filled from its neighbours" if finding.is_filled else "Left empty"
    return (
        "Replaced from its neighbours"
        if finding.is_filled
        else f"Dropped {counted(finding.reading_count, 'reading')}"
    )
