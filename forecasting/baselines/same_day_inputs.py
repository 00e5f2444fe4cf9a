"""What the hours around an event say of it, for the event's day and for the like days before."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from forecasting.baselines.case import Case
from forecasting.series.averages import fading_means, or_else, row_means, shifted, trailing_medians
from forecasting.series.grid import Floats, Ints

# The edges of the spans that are averaged, in hours away from the nearest reading that may be used.
EDGES_BEFORE = (0, 0.25, 1, 2, 3, 4.5, 6, 9, 13)
EDGES_AFTER = (0, 0.25, 1, 2, 4, 8, 16)
FAST_ALPHA, SLOW_ALPHA, MEDIAN_DAYS = 0.25, 0.07, 7
BASE_TEMP_C = 15.5
# All inputs share one penalty, so a smaller weight holds one back.
SPAN_WEIGHTS = (1.5, 1.0, 0.5)  # The nearest, the next, and the rest.
SHAPE_WEIGHTS = (2.0, 0.8, 0.3)  # The same, in judging which days look alike.
HISTORY_WEIGHT, WEATHER_WEIGHT, WEEKDAY_WEIGHT = 0.5, 0.7, 0.2


class Span(NamedTuple):
    offsets: Ints
    rank: int  # 0 for the nearest on its side of the event.


_LEAST_UNIT = 1e-4  # Of the load. A flat one has no departures to measure by.


@dataclass(frozen=True, eq=False)
class Inputs:
    """Rows are the like days, and last the event's. Load is a departure from profile, in a unit for each day."""

    features: Floats
    targets: Floats  # Without the event's row.
    oddness: Floats  # How large an error to expect of each day, beside the others.
    profiles_kw: Floats  # For the event's intervals.
    units_kw: Floats
    anchors_kw: Floats  # The mean of the nearest readings.
    shapes: Floats  # The anchor, and each span's load less the anchor: centred, in one unit for all days.
    temps_c: Floats  # In the event's hours, centred; 0 where unknown.
    unusual_weather: Floats
    days: Ints
    weekdays: Ints
    exports: bool
    has_readings_near: bool

    @classmethod
    def of(cls, case: Case, like_days: Ints, before_hours: float, after_hours: float | None) -> Self:
        days, table_kw = np.append(like_days, case.day), np.where(case.excluded, np.nan, case.kw)
        weekdays = case.labels.like_weekdays[days]
        spans = _as_read(_spans(case, before_hours, after_hours), case, table_kw)
        near_kw = _means(case, table_kw, days, [span.offsets for span in spans])
        ranks = np.array([span.rank for span in spans], np.int64)
        nearest = ranks == ranks.min(initial=len(EDGES_BEFORE))

        event_kw = case.at(table_kw, days, case.offsets)
        profile_kw = _profile(event_kw, weekdays)
        unit_kw = _unit_kw(event_kw - profile_kw, _LEAST_UNIT * float(np.abs(profile_kw).mean()))
        near_profile_kw = _profile(near_kw, weekdays)
        near = or_else(near_kw - near_profile_kw, 0) / unit_kw
        history_kw = _history_kw(np.column_stack([row_means(event_kw), near_kw[:, nearest]]), weekdays)
        periods = [case.offsets, *(spans[at].offsets for at in np.flatnonzero(nearest))]
        weather = _unusual_weather(case, days, periods)
        filled_kw = or_else(or_else(near_kw, near_profile_kw), profile_kw.mean(axis=1, keepdims=True))
        anchors_kw = (filled_kw[:, nearest] if spans else profile_kw).mean(axis=1)
        shapes_kw = (filled_kw - anchors_kw[:, None]) * np.take(SHAPE_WEIGHTS, ranks, mode="clip")
        features = [
            near * np.take(SPAN_WEIGHTS, ranks, mode="clip"),
            # Small departures and large ones carry over differently.
            HISTORY_WEIGHT * near[:, nearest].clip(-1, 1),
            HISTORY_WEIGHT * history_kw / unit_kw,
            WEATHER_WEIGHT * weather,
            WEEKDAY_WEIGHT * (weekdays[:, None] == np.unique(weekdays)),
        ]
        return cls(
            features=or_else(np.column_stack(features), 0),
            targets=((event_kw - profile_kw) / unit_kw)[:-1],
            oddness=1 + 0.5 * or_else(row_means(np.abs(near)), 0),
            profiles_kw=profile_kw,
            units_kw=unit_kw[:, 0],
            anchors_kw=anchors_kw,
            shapes=_centred(np.column_stack([anchors_kw, shapes_kw])) / unit_kw.mean(),
            temps_c=_temps_c(case, days),
            unusual_weather=weather,
            days=days,
            weekdays=weekdays,
            exports=bool((event_kw < 0).any() or (near_kw < 0).any()),
            has_readings_near=bool(spans),
        )


def _spans(case: Case, before_hours: float, after_hours: float | None) -> list[Span]:
    start, end = case.event
    barred = case.offsets_between(
        start - timedelta(hours=before_hours), end + timedelta(hours=after_hours or 0)
    )
    sides = [(int(barred.min()) - 1, -1, EDGES_BEFORE), (int(barred.max()) + 1, 1, EDGES_AFTER)]
    return [
        Span(nearest + direction * np.arange(*edges), rank)
        for nearest, direction, hours in sides[: 1 if after_hours is None else 2]
        for rank, edges in enumerate(
            pairwise(np.unique(np.ceil(np.array(hours) * case.slots_per_hour)).astype(int))
        )
    ]


def _as_read(spans: list[Span], case: Case, table_kw: Floats) -> list[Span]:
    """Drop the times that the event's day lacks from every day, so that the fit makes up for them."""
    today = np.array([case.day])
    cut = (Span(offsets[~np.isnan(case.at(table_kw, today, offsets)[0])], rank) for offsets, rank in spans)
    return [span for span in cut if len(span.offsets)]


def _means(case: Case, table: Floats, days: Ints, periods: list[Ints]) -> Floats:
    """Return a row for each day and a column for each period."""
    columns = (row_means(case.at(table, days, offsets)) for offsets in periods)
    return np.column_stack([np.zeros((len(days), 0)), *columns])


def _centred(values: Floats) -> Floats:
    return or_else(values - row_means(values.T), 0)


def _temps_c(case: Case, days: Ints) -> Floats:
    if "temp_c" not in case.weather:
        return np.zeros((len(days), 0))
    temps_c = _means(case, case.weather["temp_c"], days, [case.offsets])
    return _centred(temps_c[:, ~np.isnan(temps_c[-1])])


def _unit_kw(departures_kw: Floats, least_kw: float) -> Floats:
    """Return in one column the size of departure that was usual by each day."""
    sizes_kw = np.abs(row_means(departures_kw))
    usual_kw = max(float(sizes_kw[:-1].mean()), least_kw, 1e-9)
    return (or_else(fading_means(sizes_kw, 0.05)[:-1], usual_kw)[:, None] + usual_kw) / 2


def _profile(kw: Floats, weekdays: Ints) -> Floats:
    """Return each row's usual value, from the rows before it. The first has only itself."""
    mean_kw = fading_means(kw, FAST_ALPHA)[:-1]
    median_kw, weekday_kw = trailing_medians(kw, MEDIAN_DAYS)[:-1], _by_weekday(kw, weekdays)
    return or_else((mean_kw + or_else(median_kw, mean_kw) + or_else(weekday_kw, mean_kw)) / 3, kw)


def _by_weekday(kw: Floats, weekdays: Ints) -> Floats:
    means_kw = np.empty(kw.shape)
    for weekday in np.unique(weekdays):
        means_kw[weekdays == weekday] = fading_means(kw[weekdays == weekday], FAST_ALPHA)[:-1]
    return means_kw


def _history_kw(kw: Floats, weekdays: Ints) -> Floats:
    """Return how other summaries of the earlier days differ from the profile."""
    means_kw = (fading_means(kw, alpha)[:-1] for alpha in (FAST_ALPHA, SLOW_ALPHA))
    profile_kw = _profile(kw, weekdays)
    return np.column_stack(
        [each - profile_kw for each in (shifted(kw, 1), *means_kw, _by_weekday(kw, weekdays))]
    )


def _unusual_weather(case: Case, days: Ints, periods: list[Ints]) -> Floats:
    """Return how far each period's weather was from the usual, in standard deviations."""
    columns = [np.zeros((len(days), 0))]
    for name, table in case.weather.items():
        means = _means(case, table, days, periods)
        columns += (
            [np.maximum(means - BASE_TEMP_C, 0), np.maximum(BASE_TEMP_C - means, 0)]
            if name == "temp_c"
            else [means]
        )
    values = np.column_stack(columns)
    values = values[:, ~np.isnan(values[-1])]
    unusual = or_else(values - _profile(values, case.labels.like_weekdays[days]), 0)
    return unusual / np.maximum(unusual[:-1].std(axis=0), 0.5)
