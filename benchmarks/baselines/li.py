"""Repeat table 2 of Li et al. (2018) on PJM's load in 2000, in a process of its own."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.baselines.li_models import FOREST, MODELS, Fit
from benchmarks.figures import table
from buildings.metering.formats.folder import read_sites
from forecasting.baselines.case import Case
from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.lagged_forest import LaggedForest, roll_forward
from forecasting.baselines.record import Record
from forecasting.series.grid import Floats
from portal.baselining.portfolio import record_of

FIRST_TRAINING_DAY = date(2000, 1, 17)
TEST_DAYS = (date(2000, 4, 28), date(2000, 6, 7), date(2000, 10, 17), date(2000, 12, 31))
PAPER_MAPE_PCT = {  # Table 2, in the order of TEST_DAYS.
    "RF": (1.32, 1.78, 1.28, 2.19),
    "M5": (2.25, 5.26, 2.12, 2.85),
    "ANN": (6.14, 5.89, 5.47, 9.67),
    "SVR": (4.19, 8.71, 4.92, 3.03),
    "MLR": (9.16, 9.54, 3.28, 2.61),
}
LEADS = ("1 step", "24 steps")

Forecasts = dict[tuple[str, str], Floats]  # By model and lead.


def forecast_day(
    record: Record, day: date, forest: LaggedForest, models: Mapping[str, Fit]
) -> tuple[Forecasts, Floats]:
    """Return the forecasts and the metered kW. The day is an event, which hides it and all after it from the fits."""
    zone = ZoneInfo(record.calendar.timezone)
    start, end = (datetime.combine(day + timedelta(days), time(), zone).astimezone(UTC) for days in (0, 1))
    case = Case.of(replace(record, events=((start, end),)), (start, end))
    history, actual_kw = History.of(case), record.load_kw.mean_over(case.grid)
    cells = forest.training_cells(history)
    inputs = forest.choose_inputs(history, cells)
    metered_kw = history.kw.flatten()
    metered_kw[history.event_cells] = actual_kw  # For one step ahead: a row holds only hours before its own.
    forecasts = {}
    for name, fit in models.items():
        model = fit(inputs.names, inputs.rows(history.kw, cells), at(history.kw, cells))
        forecasts[name, LEADS[0]] = model.predict(inputs.rows(metered_kw, history.event_cells))
        forecasts[name, LEADS[1]] = roll_forward(history, inputs, model.predict)
    return forecasts, actual_kw


def errors_table(days: list[tuple[Forecasts, Floats]]) -> str:
    rows = []
    for name, paper_pct in PAPER_MAPE_PCT.items():
        ours_pct = [
            [100 * np.abs(kw[name, lead] / actual_kw - 1).mean() for kw, actual_kw in days] for lead in LEADS
        ]
        errors_pct = np.array([paper_pct, *ours_pct])
        columns = [*errors_pct.T, errors_pct.mean(axis=1)]
        rows.append([name, *(" / ".join(f"{pct:.2f}" for pct in column) for column in columns)])
    return table(["Model", *(f"{day.day} {day:%B}" for day in TEST_DAYS), "Mean"], rows)


def main(folder: Path) -> None:
    record = record_of(read_sites(folder)[0], [])
    days = [
        forecast_day(record, day, replace(FOREST, history_days=(day - FIRST_TRAINING_DAY).days), MODELS)
        for day in TEST_DAYS
    ]
    print(
        f"PJM's load in 2000. MAPE, %: the paper's / {' / '.join(LEADS)} ahead.",
        errors_table(days),
        sep="\n\n",
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
