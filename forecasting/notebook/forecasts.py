"""A forecast and a backtest of one building."""

import warnings
from datetime import date, time, timedelta
from typing import get_args

import pandas as pd

from forecasting import DataWarning, InputError
from forecasting.load import backtest as backtesting
from forecasting.load.backtest import Horizon, Plan, last_quarter
from forecasting.load.forecaster import MAX_HORIZON, Forecaster
from forecasting.load.history import History
from forecasting.load.models import BLEND, DEFAULT_MODEL, MODELS, NO_MODEL
from forecasting.load.peers.prefitted import PrefittedPeers
from forecasting.notebook.options import calendar_of, check_choice, flag_of, step_of
from forecasting.notebook.readings import load_of, weather_of
from forecasting.notebook.times import (
    Moment,
    Periods,
    clock_of,
    day_of,
    local_index,
    local_stamp,
    moment_of,
    periods_of,
)
from forecasting.series.grid import local_day, local_midnight
from forecasting.series.intervals import IntervalSeries

FORECAST_MODELS = tuple(MODELS)
_DAY = timedelta(days=1)


def forecast(
    load_kw: pd.Series,
    *,
    origin: Moment | None = None,
    end: Moment | None = None,
    interval_minutes: int = 60,
    model: str = DEFAULT_MODEL,
    weather: pd.DataFrame | None = None,
    weather_known: bool = False,
    exclusions: Periods | None = None,
    timezone: str | None = None,
    country: str | None = None,
    subdivision: str | None = None,
) -> pd.DataFrame:
    """Return `kw`, `p10`, `p90` and the `model` that served, for each interval from `origin` to `end`.

    load_kw: mean kW, indexed by each interval's start with a time zone. NaN is missing.
    origin: when the forecast is made; by default, as the last reading ends. No later load is used.
    end: by default, the end of the next whole local day. At most 62 days after the origin.
    interval_minutes: the step of the forecast, whatever the meter's.
    model: one of FORECAST_MODELS. Where it cannot be trusted, persistence serves, with a DataWarning.
    weather: a table with `temp_c`, indexed like the load.
    weather_known: take the temperatures after the origin as a weather forecast. Otherwise they are not used.
    exclusions: past events, closures and outages, which are not learnt from. As `baseline`'s events.
    timezone: the building's IANA zone; by default the index's, unless that is UTC or a bare offset.
    country, subdivision: whose public holidays to keep, such as "US" and "CA".
    """
    history = _history(load_kw, weather, exclusions, timezone, country, subdivision)
    plan, zone = (
        _plan(history, "day", None, interval_minutes, model, weather_known),
        history.calendar.timezone,
    )
    made_at = history.load_kw.end if origin is None else moment_of("origin", origin, zone)
    next_whole_day = local_day(made_at - timedelta.resolution, zone) + _DAY
    until = local_midnight(next_whole_day + _DAY, zone) if end is None else moment_of("end", end, zone)
    if not timedelta(minutes=1) <= until - made_at <= MAX_HORIZON:
        raise InputError(
            f"end must be after the origin, {local_stamp(made_at, zone)}, by at most {MAX_HORIZON.days} days."
        )
    day = local_day(made_at, zone)
    made = Forecaster(
        history,
        minutes=plan.minutes,
        model=plan.model,
        peers=_own_peers(history, plan, day, day),
        weather_known=plan.weather_known,
    ).forecast(made_at, until)
    if made.fallback and made.model == NO_MODEL:
        raise InputError(f"Nothing can be forecast at this origin. {made.fallback.detail}")
    if made.fallback:
        warnings.warn(f"This is persistence, not {model}. {made.fallback.detail}", DataWarning, stacklevel=2)
    return pd.DataFrame(
        {"kw": made.kw, "p10": made.p10_kw, "p90": made.p90_kw, "model": made.model},
        local_index(made.grid.start_minutes, zone),
    )


def backtest(
    load_kw: pd.Series,
    *,
    first_day: Moment | None = None,
    last_day: Moment | None = None,
    horizon: Horizon = "day",
    gate: str | time | None = None,
    interval_minutes: int = 60,
    model: str = DEFAULT_MODEL,
    weather: pd.DataFrame | None = None,
    weather_known: bool = False,
    exclusions: Periods | None = None,
    timezone: str | None = None,
    country: str | None = None,
    subdivision: str | None = None,
) -> pd.DataFrame:
    """Forecast past days as if live. Return `forecast`'s columns, `origin`, `actual_kw` and `persistence_kw`.

    first_day, last_day: local days, both included; by default the whole ones in the history's last quarter.
    horizon: a forecast is made at every whole "hour", each "day"'s midnight, or each "week"'s on Monday.
    gate: with "day", make it at this local time on the day before, such as "10:00".
    weather_known: let recorded temperatures stand in for a weather forecast, which flatters the result.

    The other arguments are as in `forecast`.
    """
    history = _history(load_kw, weather, exclusions, timezone, country, subdivision)
    plan, zone = (
        _plan(history, horizon, gate, interval_minutes, model, weather_known),
        history.calendar.timezone,
    )
    first, last = _days(history, plan, first_day, last_day)
    result = backtesting.backtest(history, plan, first, last, _own_peers(history, plan, first, last))
    rows = result.rows
    if (rows.models == NO_MODEL).all():
        raise InputError(
            f"Nothing can be forecast from {first} to {last}, for want of usable readings shortly before. "
            f"load_kw runs from {local_day(history.load_kw.start, zone)} to {local_day(history.load_kw.end, zone)}."
        )
    if result.fallbacks:
        reasons = ", ".join(f"{count} for {reason}" for reason, count in result.fallbacks.most_common())
        warnings.warn(f"Forecasts fell back: {reasons}. See the column model.", DataWarning, stacklevel=2)
    columns = {
        "kw": rows.kw,
        "p10": rows.p10_kw,
        "p90": rows.p90_kw,
        "model": rows.models,
        "origin": local_index(rows.origin_minutes, zone),
        "actual_kw": result.actual_kw,
        "persistence_kw": result.persistence_kw,
    }
    return pd.DataFrame(columns, local_index(rows.start_minutes, zone))


def _history(
    load_kw: pd.Series,
    weather: object,
    exclusions: object,
    timezone: object,
    country: object,
    subdivision: object,
) -> History:
    load = load_of(load_kw)
    calendar = calendar_of(load_kw, timezone, country, subdivision)
    temp_c = weather_of(weather, ["temp_c"]).get("temp_c", IntervalSeries.empty())
    return History(load, calendar, temp_c, periods_of("exclusions", exclusions, calendar.timezone))


def _plan(
    history: History, horizon: Horizon, gate: object, minutes: object, model: str, weather_known: object
) -> Plan:
    check_choice("horizon", horizon, get_args(Horizon))
    check_choice("model", model, FORECAST_MODELS)
    clock = None if gate is None else clock_of("gate", gate)
    plan = Plan(horizon, clock, step_of(minutes), model, flag_of("weather_known", weather_known))
    if plan.gate is not None and horizon != "day":
        raise InputError("gate goes only with horizon='day'. Leave one of them out.")
    if horizon == "hour" and 60 % plan.minutes:
        raise InputError(
            f"With horizon='hour', interval_minutes must divide an hour, and {minutes} does not."
        )
    if plan.weather_known and not history.temp_c:
        raise InputError("weather_known needs temperatures. Give weather too, or leave it out.")
    return plan


def _days(history: History, plan: Plan, first_day: object, last_day: object) -> tuple[date, date]:
    zone = history.calendar.timezone
    first, last = last_quarter(history.load_kw.start, history.load_kw.end, zone, plan.minutes)
    first = first if first_day is None else day_of("first_day", first_day, zone)
    last = last if last_day is None else day_of("last_day", last_day, zone)
    if first > last:
        raise InputError(
            f"There are no whole days from {first} to {last}. Give a longer history, or first_day and then last_day."
        )
    return first, last


def _own_peers(history: History, plan: Plan, first: date, last: date) -> PrefittedPeers:
    """Return the portfolio's model for a portfolio of this building alone."""
    return PrefittedPeers.fit([history], [(first, last)] if plan.model == BLEND else [], plan.table_settings)
