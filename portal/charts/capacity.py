"""Scheduled against actual availability."""

from collections.abc import Sequence

import numpy as np

from buildings.schedules.capacity import Capacity
from forecasting.series.grid import Grid, Period, local_midnight
from portal.charts.figures import Figure, TimeChart, widened
from portal.ui.focus import DAY, WEEK, Focus


def capacity_chart(
    capacity: Capacity,
    focus: Focus,
    *,
    with_firm: bool = False,
    pooled: bool | None = None,
    from_zero: bool = True,
    highlight: Period | None = None,
    events: Sequence[Period] = (),
) -> Figure | None:
    """A whole portfolio is `pooled`, as by default several buildings are, and is shown with its joint range.

    A part of one is shown with its own range, and only a fall below that is shaded.
    A portfolio's gap is a few percent of its total, and shows only on an axis that need not start at 0.
    """
    chart = TimeChart(capacity.grid, focus.zone, "Availability", from_zero=from_zero)
    scheduled_kw, estimated_kw = capacity.scheduled_kw, capacity.estimated_kw
    pooled = capacity.building_count > 1 if pooled is None else pooled
    if pooled:
        chart.band("Expected range", capacity.firm_kw, capacity.pooled_high_kw, "range")
    else:
        chart.band("Expected range", capacity.own_firm_kw, capacity.high_kw, "range")
    # The estimate takes unreported buildings as on schedule, so late data is never shaded.
    short = widened(estimated_kw < (scheduled_kw if pooled else capacity.answerable_kw))
    chart.band(
        "Shortfall", np.where(short, np.minimum(estimated_kw, scheduled_kw), np.nan), scheduled_kw, "short"
    )
    chart.line("Expected", capacity.expected_kw, "expected", width=1.25, dash="dot")
    if pooled and (np.nan_to_num(capacity.pooling_gain_kw) != 0).any():
        chart.line("Without pooling", capacity.own_firm_kw, "expected", width=1)
    if with_firm:
        chart.line("Firm", capacity.firm_kw, "scheduled", width=1.25, dash="dash")
    chart.line("Scheduled", scheduled_kw, "scheduled")
    incomplete = widened(np.isnan(capacity.actual_kw) & ~np.isnan(estimated_kw))
    chart.line("Actual, estimated", np.where(incomplete, estimated_kw, np.nan), "actual", dash="7px,2px")
    chart.line("Actual", capacity.actual_kw, "actual")
    if highlight:
        chart.highlight(highlight)
    for period in events:
        chart.highlight(period, "Event")
    mark_present(chart, focus)
    offer_day_zooms(chart, capacity.grid, focus)
    return chart.figure()


def mark_present(chart: TimeChart, focus: Focus) -> None:
    chart.mark(focus.clock, "End of readings" if focus.is_historic else "Now")


def offer_day_zooms(chart: TimeChart, grid: Grid, focus: Focus) -> None:
    midnight = local_midnight(focus.day, focus.zone)
    if grid.end - grid.start > WEEK and grid.start <= midnight < grid.end:
        chart.offer_zoom("Day", (midnight, local_midnight(focus.next_day, focus.zone)))
        end = min(midnight + 2 * DAY, grid.end)
        chart.offer_zoom("3 days", (end - 3 * DAY, end))
