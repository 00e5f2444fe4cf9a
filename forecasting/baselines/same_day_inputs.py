"""What the hours around an event say of it, for the event's day and for the like days before."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Self

import numpy as np

from forecasting.baselines.case import Case
from forecasting.series.averages import fading_means, or_else, row_means, trailing_medians
from forecasting.series.grid import Floats, Ints

# The edges of the spans that are averaged, in hours away from the last usable reading. Nearer ones say more.
EDGES_BEFORE = (0, 0.25, 1, 2, 3, 4.5, 6, 9, 13)
EDGES_AFTER = (0, 0.25, 1, 2, 4, 8, 16)
FAST, SLOW, WEEKDAY, MEDIAN_DAYS = 0.25, 0.07, 0.25, 7
BASE_TEMP_C = 15.5
FAR, HISTORY, WEATHER, FLAG, NEAR, UNIT = 0.5, 0.5, 0.3, 0.2, 1.5, 0.5


@dataclass(frozen=True, eq=False)
class Inputs:
    """Rows are the like days, and last the event's. Load is a departure from profile, in `unit_kw`."""

    features: Floats
    targets: Floats  # Without the event's row.
    oddness: Floats  # How large an error to expect of each day, beside the others.
    profile_kw: Floats  # For the event.
    unit_kw: float
    exports: bool
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, case: Case, like_days: Ints, before_hours: float, after_hours: float | None) -> Self:
        days = np.append(like_days, case.day)
        table_kw = np.where(case.excluded, np.nan, case.kw)
        spans, nearness = _spans(case, before_hours, after_hours)
        near_kw = np.column_stack([row_means(case.at(table_kw, days, span)) for span in spans])
        # An input that the event's day lacks is left out of the fit, so that the others make up for it.
        known = ~np.isnan(near_kw[-1])
        near_kw, nearness = near_kw[:, known], nearness[known]
        event_kw = case.at(table_kw, days, case.offsets)
        weekdays = case.labels.like_weekdays[days]
        profile_kw, near_profile_kw = _profile(event_kw, weekdays), _profile(near_kw, weekdays)
        departures_kw = event_kw - profile_kw
        sizes_kw = np.abs(row_means(departures_kw))
        usual_kw = max(float(sizes_kw[:-1].mean()), 1e-9)
        recent_kw = or_else(fading_means(sizes_kw, 0.05)[:-1], usual_kw)
        unit_kw = (UNIT * recent_kw + (1 - UNIT) * usual_kw)[:, None]
        near = or_else(near_kw - near_profile_kw, 0) / unit_kw
        gaps_kw = (
            row_means(departures_kw)[:, None]
            - row_means(or_else(near_kw - near_profile_kw, 0)[:, nearness == nearness.max(initial=0)])[
                :, None
            ]
        )
        both_kw = np.column_stack([row_means(event_kw), near_kw[:, nearness == nearness.max(initial=0)]])
        history_kw = [
            *(
                each(both_kw) - _profile(both_kw, weekdays)
                for each in (
                    _latest,
                    lambda kw: fading_means(kw, FAST)[:-1],
                    lambda kw: fading_means(kw, SLOW)[:-1],
                    lambda kw: _by_weekday(kw, weekdays),
                )
            ),
        ]
        features = np.column_stack(
            [
                near * nearness,
                HISTORY * near.clip(-1, 1)[:, nearness == nearness.max(initial=0)],
                HISTORY * np.column_stack(history_kw) / unit_kw,
                WEATHER
                * _weather(
                    case, days, [span for span, keep in zip(spans, known, strict=True) if keep], nearness
                ),
                FLAG * (weekdays[:, None] == np.unique(weekdays)),
            ]
        )
        features = or_else(features, 0)
        oddness = 1 + 0.5 * np.abs(near).mean(axis=1) if near.size else np.ones(len(days))
        warnings = (
            () if known.any() else ("No readings lie near the event, so this rests on earlier days alone.",)
        )
        exports = bool(np.nanmin(np.append(event_kw[:-1], near_kw)) < 0)
        return cls(
            features,
            (departures_kw / unit_kw)[:-1],
            oddness,
            profile_kw[-1],
            float(unit_kw[-1, 0]),
            exports,
            warnings,
        )


def _spans(case: Case, before_hours: float, after_hours: float | None) -> tuple[list[Ints], Floats]:
    """Return the offsets of each span that may be used, and its weight."""
    start, end = case.event
    first = int(case.offsets_between(start - timedelta(hours=before_hours), end)[0])
    sides = [(first - 1, -1, EDGES_BEFORE)]
    if after_hours is not None:
        sides.append(
            (int(case.offsets_between(start, end + timedelta(hours=after_hours))[-1]) + 1, 1, EDGES_AFTER)
        )
    spans, weights = [], []
    for nearest, direction, edges_hours in sides:
        edges = np.unique(np.ceil(np.array(edges_hours) * case.slots_per_hour)).astype(int)
        for number, (near, far) in enumerate(zip(edges, edges[1:], strict=False)):
            spans.append(nearest + direction * np.arange(near, far))
            weights.append(NEAR if number == 0 else FAR * (2 if number == 1 else 1))
    return spans, np.array(weights)


def _profile(kw: Floats, weekdays: Ints) -> Floats:
    """Return each row's usual value, from the rows before it. The first has only itself."""
    mean_kw = fading_means(kw, FAST)[:-1]
    parts_kw = (mean_kw, trailing_medians(kw, MEDIAN_DAYS)[:-1], _by_weekday(kw, weekdays))
    return or_else(sum(or_else(part_kw, mean_kw) for part_kw in parts_kw) / 3, kw)


def _by_weekday(kw: Floats, weekdays: Ints) -> Floats:
    means_kw = np.empty(kw.shape)
    for weekday in np.unique(weekdays):
        means_kw[weekdays == weekday] = fading_means(kw[weekdays == weekday], WEEKDAY)[:-1]
    return means_kw


def _latest(kw: Floats) -> Floats:
    return np.vstack([np.full(kw.shape[1], np.nan), kw[:-1]])


def _weather(case: Case, days: Ints, spans: list[Ints], nearness: Floats) -> Floats:
    """Return how unusual the weather was in the event's hours and in those beside them, in standard deviations."""
    nearest = [span for span, weight in zip(spans, nearness, strict=True) if weight == nearness.max()]
    columns = []
    for name, table in case.weather.items():
        for offsets in (case.offsets, *nearest):
            values = row_means(case.at(table, days, offsets))
            columns += (
                [np.maximum(values - BASE_TEMP_C, 0), np.maximum(BASE_TEMP_C - values, 0)]
                if name == "temp_c"
                else [values]
            )
    if not columns:
        return np.zeros((len(days), 0))
    table = np.column_stack(columns)
    table = table[:, ~np.isnan(table[-1])]
    unusual = or_else(table - _profile(table, case.labels.like_weekdays[days]), 0)
    return unusual / np.maximum(unusual[:-1].std(axis=0), 0.5)
