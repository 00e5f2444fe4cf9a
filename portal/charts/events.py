"""An event's baseline, load and target."""

from datetime import datetime

import numpy as np

from buildings.events.delivery import Delivery
from buildings.events.models import Event
from portal.charts.figures import Figure, TimeChart


def delivery_chart(event: Event, delivery: Delivery, now: datetime) -> Figure | None:
    chart = TimeChart(delivery.grid, event.timezone, "Load", from_zero=False)
    baseline_kw, goal_kw = delivery.baseline_kw, delivery.baseline_kw - delivery.target_kw
    implied_kw = baseline_kw - delivery.cut_kw
    is_short = (implied_kw > goal_kw) & ~delivery.is_early
    chart.band("Cut", np.minimum(implied_kw, baseline_kw), baseline_kw, "range")
    chart.band("Short of target", goal_kw, np.where(is_short, implied_kw, np.nan), "short")
    chart.line("Best estimate", delivery.best_estimate_kw, "shadow", width=1.25, dash="dot")
    chart.line("Baseline", baseline_kw, "baseline")
    chart.line("Target", goal_kw, "scheduled", dash="dash")
    if np.isnan(delivery.load_kw[~np.isnan(implied_kw)]).any():
        chart.line("Estimated load", implied_kw, "actual", dash="7px,2px")
    chart.line("Metered", delivery.load_kw, "actual")
    chart.highlight(event.period)
    chart.mark(now, "Now")
    return chart.figure()
