"""Baselines for one building's events."""

import warnings

import numpy as np
import pandas as pd

from forecasting import DataWarning, InputError
from forecasting.baselines.answers import LONGEST_EVENT, Answer
from forecasting.baselines.methods import METHODS
from forecasting.baselines.record import WEATHER, Record
from forecasting.notebook.options import calendar_of, check_choice
from forecasting.notebook.readings import load_of, weather_of
from forecasting.notebook.times import Periods, local_index, local_stamp, periods_of

BASELINE_METHODS = tuple(METHODS)


def baseline(
    load_kw: pd.Series,
    events: Periods,
    *,
    method: str,
    weather: pd.DataFrame | None = None,
    exclusions: Periods | None = None,
    timezone: str | None = None,
    country: str | None = None,
    subdivision: str | None = None,
) -> pd.DataFrame:
    """Return what the building would have used in each interval of each event, at the meter's own step.

    The columns are `event_start`, `baseline_kw`, `actual_kw`, `method`, and `event_p10_kw` and `event_p90_kw`:
    a band for the event's mean, which only "before" and "around" give. An event that the method cannot answer
    is NaN, with a DataWarning.

    load_kw: mean kW, indexed by each interval's start with a time zone. NaN is missing.
    events: a table with `start` and `end`, or (start, end) pairs. A time without an offset is local.
        List them all, since each is an event day for the others.
    method: one of BASELINE_METHODS.
    weather: a table with any of `temp_c`, `humidity_pct`, `solar_wm2` and `wind_ms`, indexed like the load.
    exclusions: closures and outages, which are not learnt from. As `events`.
    timezone: the building's IANA zone; by default the index's, unless that is UTC or a bare offset.
    country, subdivision: whose public holidays to keep, such as "US" and "CA".
    """
    load = load_of(load_kw)
    check_choice("method", method, BASELINE_METHODS)
    calendar = calendar_of(load_kw, timezone, country, subdivision)
    zone = calendar.timezone
    record = Record(
        load,
        calendar,
        periods_of("events", events, zone, LONGEST_EVENT),
        periods_of("exclusions", exclusions, zone),
        weather_of(weather, WEATHER),
    )
    if not record.events:
        raise InputError("events is empty. List at least one.")
    answers = [Answer.of(record, event, METHODS[method]) for event in record.events]
    remarks = [
        f"Event at {local_stamp(answer.start, zone)}: {text}"
        for answer in answers
        for text in answer.warnings
    ]
    if all(np.isnan(answer.kw).all() for answer in answers):
        raise InputError(" ".join([f"{method} can answer none of the events.", *remarks[-1:]]))
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return pd.concat(_table(answer, method, zone) for answer in answers)


def _table(answer: Answer, method: str, timezone: str) -> pd.DataFrame:
    columns = {
        "event_start": local_stamp(answer.start, timezone),
        "baseline_kw": answer.kw,
        "actual_kw": answer.actual_kw,
        "method": method,
        "event_p10_kw": answer.mean_band_kw[0],
        "event_p90_kw": answer.mean_band_kw[1],
    }
    return pd.DataFrame(columns, local_index(answer.grid.start_minutes, timezone))
