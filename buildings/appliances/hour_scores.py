"""Scoring an appliance's forecasts from each whole hour, day by day."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from buildings.forecasts.models import DayScore, ForecastRun
from buildings.forecasts.stored import joined_forecast
from buildings.metering.models import Meter
from forecasting.load.history import History
from forecasting.series.grid import Grid, floor_to_interval, local_day
from forecasting.trust.tally import Tally
from forecasting.trust.truth import Truth


def score_hours(
    meter: Meter, history: History, runs: Sequence[ForecastRun], until: datetime
) -> list[DayScore]:
    """Return a score for each day that these runs touch, as far as it has gone."""
    zone, truth, by_day = history.calendar.timezone, Truth(history), defaultdict(list)
    for run in sorted(runs, key=lambda run: run.origin):
        if run.end <= until and run.origin == floor_to_interval(run.origin, 60, zone):
            by_day[local_day(run.origin, zone)].append(run)
    scores = []
    for day, own in by_day.items():
        grid = Grid.spanning(own[0].start, own[-1].end, own[0].minutes)
        made, usual_kw = joined_forecast(own, grid), truth.usual_kw(grid.end)
        actual_kw = np.where(np.isnan(made.kw + made.persistence_kw), np.nan, truth.actual_kw(grid))
        band_kw = made.p10_kw, made.p90_kw
        scores.append(
            DayScore(
                meter=meter,
                day=day,
                hour_ahead=True,
                origin=grid.start,
                end=grid.end,
                model_version=own[-1].model_version,
                checksum=truth.checksum(grid.start, grid.end),
                served=Tally.of(actual_kw, made.kw, band_kw, minutes=grid.minutes, usual_kw=usual_kw),
                persistence=Tally.of(actual_kw, made.persistence_kw, minutes=grid.minutes, usual_kw=usual_kw),
            )
        )
    return scores
