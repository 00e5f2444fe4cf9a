"""From pandas to series of readings, by the rules that a tidy file is read by."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pandas.api.types import is_any_real_numeric_dtype

from forecasting import InputError
from forecasting.series.grid import Floats, index_of, minutes_of
from forecasting.series.intervals import IntervalSeries
from forecasting.series.limits import COLDEST_C, EARLIEST, HOTTEST_C, LARGEST_VALUE, LATEST, LONGEST_MINUTES
from forecasting.series.spacing import interval_minutes, usual


def load_of(load_kw: object) -> IntervalSeries:
    if not isinstance(load_kw, pd.Series):
        raise InputError(
            f"load_kw must be a pandas Series of kW, such as table['kw'], not {type(load_kw).__name__}."
        )
    index, kw = _in_order("load_kw", load_kw)
    if np.isnan(kw).all():
        raise InputError("load_kw has no readings: all are NaN.")
    starts = minutes_of(index)
    minutes = interval_minutes(starts)
    if minutes.max() > LONGEST_MINUTES:
        raise InputError(
            f"The readings of load_kw are {minutes.max():,} minutes apart. "
            f"The interval must be 1 to {LONGEST_MINUTES} minutes."
        )
    if (crowded := np.flatnonzero(minutes[:-1] > np.diff(starts))).size:
        row = crowded[0]
        raise InputError(
            f"load_kw has readings at {index[row]} and {index[row + 1]}, but its interval is "
            f"{minutes[row]} minutes. Even them out, as with .resample('{minutes[row]}min').mean()."
        )
    return IntervalSeries.of(starts, minutes, kw)


def weather_of(weather: object, names: Sequence[str]) -> dict[str, IntervalSeries]:
    """Return those of these columns that it has. Others are ignored, so the load's own table may be given."""
    if weather is None:
        return {}
    if not isinstance(weather, pd.DataFrame):
        raise InputError(
            f"weather must be a DataFrame, such as series.to_frame('temp_c'), not {type(weather).__name__}."
        )
    found = [name for name in weather if name in names]
    if not found:
        raise InputError(f"weather has no column {' or '.join(names)}. Rename one, or leave weather out.")
    if len(set(found)) < len(found):
        raise InputError(f"weather has two columns named {max(found, key=found.count)}. Keep one.")
    return {name: _weather_column(name, weather[name]) for name in names if name in found}


def _weather_column(name: str, column: pd.Series) -> IntervalSeries:
    label = f"weather[{name!r}]"
    index, values = _in_order(label, column)
    if name == "temp_c" and (wild := np.flatnonzero((values < COLDEST_C) | (values > HOTTEST_C))).size:
        raise InputError(
            f"{label} is {values[wild[0]]:g} at {index[wild[0]]}, which is no air temperature in °C. "
            "Convert °F, and mark what is missing as NaN."
        )
    starts = minutes_of(index)
    gaps = np.diff(starts)
    step = usual(gaps)
    if step > LONGEST_MINUTES or (gaps % step).any():
        raise InputError(
            f"{label} must be evenly spaced, at most {LONGEST_MINUTES} minutes apart. "
            "Make it so with .resample('h').mean()."
        )
    return IntervalSeries.of(starts, step, values)


def _in_order(name: str, series: pd.Series) -> tuple[pd.DatetimeIndex, Floats]:
    index = _checked_index(name, series.index)
    if not is_any_real_numeric_dtype(series):
        raise InputError(f"{name} must hold numbers, not {series.dtype}. Convert it with pd.to_numeric.")
    values = series.to_numpy(float, na_value=np.nan)
    if (huge := np.flatnonzero(np.abs(values) > LARGEST_VALUE)).size:
        raise InputError(
            f"{name} is {values[huge[0]]:g} at {index[huge[0]]}, which is too large for a reading. "
            "Mark what is missing as NaN."
        )
    order = index.argsort()
    return index[order], values[order]


def _checked_index(name: str, index: pd.Index) -> pd.DatetimeIndex:
    if len(index) < 2:
        raise InputError(f"{name} needs two or more rows to show its interval, and has {len(index)}.")
    if not isinstance(index, pd.DatetimeIndex):
        raise InputError(
            f"The index of {name} must hold times, not {index.dtype}. Set it with pd.to_datetime(..., utc=True)."
        )
    if index.tz is None:
        raise InputError(
            f"The index of {name} has no time zone. Say which its times are in, like .tz_localize('America/Chicago')."
        )
    if index.hasnans:
        raise InputError(f"The index of {name} has a blank time. Drop that row.")
    if index.has_duplicates:
        raise InputError(
            f"{name} has several rows for {index[index.duplicated()][0]}. Keep one for each time."
        )
    if index.min() < EARLIEST or index.max() >= LATEST:
        raise InputError(
            f"{name} runs from {index.min()} to {index.max()}, outside {EARLIEST.year} to {LATEST.year}. "
            "Check its dates."
        )
    if (uneven := index[index != index_of(minutes_of(index))]).size:
        raise InputError(
            f"{name} has a row at {uneven[0]}, which is not a whole minute. "
            "Even the rows out, as with .resample('15min').mean()."
        )
    return index
