"""Fit one model once for each appliance, and forecast its last days. It runs in a process of its own."""

import json
import sys
import time
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from buildings.metering.formats.folder import Site, read_sites
from buildings.metering.formats.site_file import read_site_file
from forecasting.appliances.combining import Way
from forecasting.appliances.forecaster import TRAINING_DAYS
from forecasting.appliances.horizons import DAY, HOUR, Horizon
from forecasting.appliances.learners import learner_named
from forecasting.appliances.model import ApplianceModel
from forecasting.appliances.models import EXTRAS
from forecasting.appliances.timeline import Timeline, usable_load_kw
from forecasting.load.backtest import last_quarter
from forecasting.load.cycles import LONGEST_CYCLE_DAYS, Cycle
from forecasting.load.history import History
from forecasting.series.calendars import Calendar
from forecasting.series.grid import Ints, local_midnight

CHOSEN = "chosen on validation"


def trial(name: str, site: Site) -> dict[str, Any]:
    """Return the fit's CPU, and the NRMSE by horizon and way of combining."""
    calendar = Calendar(site.timezone, site.country, site.subdivision)
    load_kw = usable_load_kw(History(read_site_file(site).columns["w"], calendar))
    first, last = last_quarter(load_kw.start, load_kw.end, site.timezone, 1)
    days = min((last - first).days + 1, LONGEST_CYCLE_DAYS)
    cycle = Cycle(last - timedelta(days=days - 1), days, TRAINING_DAYS)
    fitted_at = local_midnight(cycle.first_day, site.timezone)

    began = time.process_time()
    timeline, past = (Timeline.of(kw, calendar, cycle) for kw in (load_kw, load_kw.ended_by(fitted_at)))
    model = ApplianceModel(name, timeline, past, None, {})
    model.choices()
    result: dict[str, Any] = {"fit_cpu_s": time.process_time() - began}

    start = timeline.layout.grid.position_of(fitted_at)
    for horizon in (DAY, HOUR):
        anchors = np.arange(start, start + days * DAY.slots, horizon.stride * horizon.scored_leads)
        result[horizon.name] = {
            way or CHOSEN: _nrmse(model, timeline, horizon, anchors, way) for way in (None, *Way)
        }
    return result


def _nrmse(
    model: ApplianceModel, timeline: Timeline, horizon: Horizon, anchors: Ints, way: Way | None
) -> float:
    positions = anchors[:, None] + np.arange(horizon.stride * horizon.scored_leads)
    forecast_kw = np.maximum(model.predict(anchors, anchors, positions, way), 0)
    kw, actual_kw = (
        each.reshape(-1, horizon.stride).mean(axis=1) for each in (forecast_kw, timeline.kw[positions])
    )
    return float(np.sqrt(np.nanmean((kw - actual_kw) ** 2)) / np.nanmax(actual_kw))


def main(name: str, folder: str, *sites: str) -> None:
    # A worker imports once and fits many times, so imports are not timed.
    learner_named(name)
    for module in ("scipy.optimize", "optuna" if name in EXTRAS else "sklearn.ensemble"):
        import_module(module)
    print(json.dumps([trial(name, site) for site in read_sites(Path(folder)) if site.site in sites]))


if __name__ == "__main__":
    main(*sys.argv[1:])
