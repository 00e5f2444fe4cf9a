"""How a simulated building answers a call. It changes only the readings: the product has to measure it."""

import numpy as np

from buildings.demo.noise import white_noise
from buildings.demo.sites import Site
from buildings.events.models import Call
from buildings.metering.models import Meter
from buildings.metering.readings import Channels
from forecasting.series.grid import Floats, Grid, to_minute
from forecasting.series.intervals import IntervalSeries

_REBOUND_SHARE, _REBOUND_MINUTES = 0.3, 75  # Of the cut. Only cooling and the like have to catch up.
_SLUGGISH_SITES, _SLUGGISH_SHARE = ("marlbrook-arcade", "harrowmere-hotel"), 0.35
_LEFT_ON_SHARE = 0.03


def responding(site: Site, grid: Grid, channels: Channels) -> Channels:
    during = {"event__ramp_start__lt": grid.end, "event__recovery_end__gt": grid.start}
    calls = Call.objects.taking_part().filter(building__site=site.site, **during).select_related("event")
    cut_kw = sum((_cut_kw(site, grid, call) for call in calls), np.zeros(grid.count))
    limiting = channels.get(Meter.Kind.FLEXIBLE, channels[Meter.Kind.TOTAL])
    cut_kw = np.minimum(cut_kw, np.maximum((1 - _LEFT_ON_SHARE) * limiting.values, 0))
    return {
        kind: series
        if kind == Meter.Kind.TEMPERATURE
        else IntervalSeries.on_grid(grid, (series.values - cut_kw).round(2))
        for kind, series in channels.items()
    }


def _cut_kw(site: Site, grid: Grid, call: Call) -> Floats:
    event = call.event
    ramp_start, start, end = map(to_minute, (event.ramp_start, event.start, event.end))
    minutes = grid.start_minutes[:, None] + np.arange(grid.minutes) + 0.5
    shape = np.interp(minutes, [ramp_start, start, end, end + 1], [0, 1, 1, 0])
    if site.meters_flexible_load:
        shape -= _REBOUND_SHARE * np.interp(minutes, [end, end + 10, end + _REBOUND_MINUTES], [0, 1, 0])
    effort = 1 + 0.05 * white_noise(f"{site.site}/effort", np.array([start]))
    wanted_kw = min(1.08 * call.target_kw, call.expected_kw or call.target_kw)
    return shape.mean(axis=1) * effort * wanted_kw * (_SLUGGISH_SHARE if site.site in _SLUGGISH_SITES else 1)
