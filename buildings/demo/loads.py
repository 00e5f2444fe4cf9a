"""What a simulated building's meters read."""

import numpy as np

from buildings.demo.noise import drift, white_noise
from buildings.demo.sites import Site
from buildings.metering.models import Meter
from buildings.metering.readings import Channels
from forecasting.series.calendars import Calendar
from forecasting.series.grid import MINUTES_PER_DAY, Flags, Floats, Grid, Ints, local_day
from forecasting.series.intervals import IntervalSeries

BREAKDOWN_SHARE = 0.12  # Of the load, what stays on.
_COOLING_ABOVE_C, _HEATING_BELOW_C = 14, 12
_RAMP_HOURS = 0.35


def simulate(site: Site, grid: Grid, broken_down: Flags) -> Channels:
    middles = grid.start_minutes + grid.minutes // 2
    temp_c = site.region.temperature_c(middles)
    use, busy = site.use, _busyness(site, grid)
    activity = use.idle_share + (1 - use.idle_share) * busy
    weather = use.cooling_share_per_c * np.maximum(temp_c - _COOLING_ABOVE_C, 0)
    weather += use.heating_share_per_c * np.maximum(_HEATING_BELOW_C - temp_c, 0)
    scale_kw = site.size_kw * activity * np.where(broken_down, BREAKDOWN_SHARE, 1)
    flexible_kw = scale_kw * (use.plant_share + weather) * _wobble(site, "plant", middles)
    other_kw = scale_kw * (1 - use.plant_share) * _wobble(site, "other", middles)
    values = {
        Meter.Kind.TOTAL: flexible_kw + other_kw - site.solar_kw * site.region.sunshine(middles),
        Meter.Kind.TEMPERATURE: temp_c,
    }
    if site.meters_flexible_load:
        values[Meter.Kind.FLEXIBLE] = flexible_kw
    return {kind: IntervalSeries.on_grid(grid, series.round(2)) for kind, series in values.items()}


def _busyness(site: Site, grid: Grid) -> Floats:
    """Return 0 for an empty building and 1 for a full one."""
    region = site.region
    wall_clock = grid.index.tz_convert(region.timezone).tz_localize(None).to_numpy()
    days, minutes = np.divmod(wall_clock.astype("datetime64[m]").astype(np.int64), MINUTES_PER_DAY)
    days -= days[0]
    calendar = Calendar(region.timezone, region.country, region.subdivision)
    day_kinds = calendar.label_days(local_day(grid.start, region.timezone), int(days[-1]) + 1).kinds
    hours = (minutes + grid.minutes / 2) / 60
    by_hour = sum(
        level * (np.tanh((hours - start) / _RAMP_HOURS / 2) - np.tanh((hours - end) / _RAMP_HOURS / 2)) / 2
        for start, end, level in site.use.busy_hours
    )
    return by_hour * np.array(site.use.busy_by_day)[day_kinds[days]]


def _wobble(site: Site, circuit: str, epoch_minutes: Ints) -> Floats:
    name = f"{site.site}/{circuit}"
    slow = 0.6 * drift(name, epoch_minutes, 60) + 0.8 * drift(name, epoch_minutes, 3)
    return 1 + site.use.noise_share * (slow + 0.7 * white_noise(name, epoch_minutes))
