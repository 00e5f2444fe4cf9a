"""The calendar, schedule and weather inputs of the trees."""

import numpy as np

from forecasting.baselines.learnt.history import History, at
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Ints

MIN_WEATHER_HOURS = 48


def time_inputs(history: History) -> dict[str, Floats]:
    """Return a table for each input. A holiday or closed day is a Sunday."""
    weekdays = history.case.labels.like_weekdays[: len(history.kw), None]
    return _tables(history, hour=np.arange(history.blocks) / history.per_hour, weekday=weekdays)


def schedule_inputs(history: History) -> dict[str, Floats]:
    days, labels = len(history.kw), history.case.labels
    return _tables(
        history,
        working_day=labels.kinds[:days, None] == DayKind.WORKING,
        holiday=labels.holidays[:days, None],
        # Lets a tree tell this term or season from the last.
        days_ago=history.case.day - np.arange(days)[:, None],
    )


def weather_inputs(history: History, cells: Ints) -> tuple[dict[str, Floats], tuple[str, ...]]:
    """Return the weather that is known both in the event and in these cells, and a warning of what is not."""
    usable = {
        name: table
        for name, table in sorted(history.weather.items())
        if not np.isnan(at(table, history.event_cells)).all()
        and np.isfinite(at(table, cells)).sum() >= MIN_WEATHER_HOURS * history.per_hour
    }
    missing = sorted({"temp_c", *history.weather} - set(usable))
    warning = f"Fitted without this weather, which is missing: {', '.join(missing)}."
    return usable, (warning,) if missing else ()


def rows_of(tables: dict[str, Floats], cells: Ints) -> Floats:
    return np.column_stack([at(table, cells) for table in tables.values()])


def _tables(history: History, **values: np.ndarray) -> dict[str, Floats]:
    return {name: np.broadcast_to(each, history.kw.shape).astype(float) for name, each in values.items()}
