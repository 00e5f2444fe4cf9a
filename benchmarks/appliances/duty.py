"""The duty-cycle forecast beside two simple rules, on raw samples and on 1-minute means."""

import time
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from benchmarks.errors import BenchmarkError
from benchmarks.figures import Figure, table
from benchmarks.processes import progress
from benchmarks.shared import shared_path
from buildings.metering.formats.export import Export
from buildings.metering.formats.folder import Site, read_sites
from forecasting.appliances.duty import HISTORY, CycleProfile, find_cycles, forecast_duty
from forecasting.appliances.duty.forecast import HORIZON_MINUTES
from forecasting.series.grid import Floats, Grid
from forecasting.series.samples import Samples, Trace, samples_behind

_HEADER = [
    *("Appliance", "Kind", "Threshold, W", "ON, W"),
    *("RMSE, s", "As now, s", "Mean duty, s", "Less by, %"),
    *("Load RMSE, W", "Best rule, W", "CPU-ms a forecast"),
]


@dataclass(frozen=True)
class Result:
    site: str
    profile: CycleProfile  # As found before the test.
    errors_s: Floats  # RMSE of the forecast, "as now" and the mean duty.
    errors_kw: Floats
    cpu_s: float

    @property
    def gain_pct(self) -> float:
        return float(100 * (1 - self.errors_s[0] / self.errors_s[1:].min()))

    def row(self) -> list[str]:
        levels_kw = (self.profile.threshold_kw or 0, self.profile.on_kw or 0)
        figures = [*self.errors_s, self.gain_pct, 1000 * self.errors_kw[0], 1000 * self.errors_kw[1:].min()]
        return [
            *(self.site, self.profile.kind.value, *(f"{1000 * kw:.0f}" for kw in levels_kw)),
            *(f"{figure:.1f}" for figure in figures),
            f"{1000 * self.cpu_s:.0f}",
        ]


def run_duty() -> list[Figure]:
    folder = shared_path("data/appliances")
    raw = [_tested(site, days=1, every_minutes=5) for site in read_sites(folder / "native")]
    by_minute = [_tested(site, days=5, every_minutes=35) for site in read_sites(folder)]
    print(table(_HEADER, [result.row() for result in raw + by_minute]), end="\n\n")
    gain_pct = float(np.mean([result.gain_pct for result in raw]))
    return [Figure("Seconds ON, raw files: RMSE under the better simple rule's, %", gain_pct, "at least", 20)]


def _tested(site: Site, *, days: int, every_minutes: int) -> Result:
    progress(f"Forecasting the duty of {site.site}")
    readings = Export.at(site.path, site.options).read().series
    samples = samples_behind(readings)
    trace = Trace.of(readings, samples)
    grid = Grid.spanning(readings.end - timedelta(days=days), readings.end, 1)
    profile = find_cycles(trace, grid.start)
    if profile.threshold_kw is None or profile.on_kw is None or profile.off_kw is None:
        raise BenchmarkError(f"{site.site} has no cycles to test. {profile.reason}")
    load_kw = readings.mean_over(grid)
    if samples:  # The truth is not debounced, and owes nothing to the forecaster but its threshold.
        is_on = Samples.of(samples.at_ms, samples.values > profile.threshold_kw, samples.hold_seconds)
        on_seconds = 60 * is_on.minute_means().mean_over(grid)
    else:
        shares = (load_kw - profile.off_kw) / (profile.on_kw - profile.off_kw)
        on_seconds = 60 * shares.clip(0, 1)
    misses_s, misses_kw, cpu_s = [], [], []
    for at in range(every_minutes, grid.count - HORIZON_MINUTES + 1, every_minutes):
        origin, hour = grid.start_of(at), slice(at, at + HORIZON_MINUTES)
        if np.isnan(load_kw[at - 1]):
            continue
        began = time.process_time()
        forecast = forecast_duty(trace, origin)
        cpu_s.append(time.process_time() - began)
        assert forecast
        past = trace.known_between(origin - HISTORY, origin)
        duty = np.average(past.load_kw > profile.threshold_kw, weights=past.seconds)
        mean_kw = np.average(past.load_kw, weights=past.seconds)
        rules_s = (forecast.on_seconds, 60 * (past.load_kw[-1] > profile.threshold_kw), 60 * duty)
        misses_s.append([rule - on_seconds[hour] for rule in rules_s])
        misses_kw.append([rule - load_kw[hour] for rule in (forecast.load_kw, load_kw[at - 1], mean_kw)])
    errors_s, errors_kw = (
        np.sqrt(np.nanmean(np.square(each), axis=(0, 2))) for each in (misses_s, misses_kw)
    )
    return Result(site.site, profile, errors_s, errors_kw, float(np.mean(cpu_s)))
