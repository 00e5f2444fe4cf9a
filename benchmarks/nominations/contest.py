"""Four ways of nominating, each settled on the same events."""

import math
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.nominations.earnings import settle_season
from benchmarks.nominations.year import Year
from buildings.nominations.periods import Period
from buildings.nominations.suggesting import suggestions_for
from forecasting.capacity.nomination import event_intervals
from forecasting.programmes.terms import Window
from forecasting.series.grid import Flags, Floats, Grid

WAYS = ("suggested", "expected", "persistence", "firm")
SEED = 5
_WEEK_HOURS = 7 * 24


@dataclass(frozen=True)
class Offer:
    kw: dict[str, float]  # By way.
    events_kw: Floats  # What was available in each event that could have been called, a row for each.


def contest(year: Year, preset: str, event_count: int) -> dict[str, dict[str, float]]:
    """Return by way the mean over enough seeded years to hold about this many events."""
    terms = year.periods[preset][0].terms
    offers = [offer for period in year.periods[preset] for offer in _offers(year, period)]
    random = np.random.default_rng(SEED)
    years = [
        [list(random.choice(each.events_kw, random.poisson(terms.expected_events))) for each in offers]
        for _ in range(math.ceil(event_count / (terms.expected_events * len(offers))))
    ]
    results = {}
    for way in WAYS:
        nominated_kw = [each.kw[way] if each.kw[way] >= terms.smallest_kw else 0.0 for each in offers]
        earned = [settle_season(terms, nominated_kw, events) for events in years]
        results[way] = {
            "amount": float(np.mean([each.amount for each in earned])),
            "mean_kw": float(np.mean(nominated_kw)),
            "short_share": sum(each.short_count for each in earned)
            / sum(each.event_count for each in earned),
        }
    return results


def _offers(year: Year, period: Period) -> list[Offer]:
    start, offers = year.grid.position_of(period.grid.start), []
    for key, suggestion in suggestions_for(period, year.joints[period.gate_at, period.grid]).items():
        advice, inside = suggestion.advice, period.windows[key]
        kw = advice.suggested_kw, advice.expected_kw, persistence_kw(year, period, key), advice.firm_kw
        positions = start + event_intervals(period.terms, inside, 60).T
        offers.append(Offer(dict(zip(WAYS, kw, strict=True)), year.actual_kw[positions]))
    return offers


def persistence_kw(year: Year, period: Period, key: str) -> float:
    """Return the window's mean a week earlier or, for a month, over the four weeks before its gate."""
    if not period.is_monthly:
        positions = year.grid.position_of(period.grid.start) + np.flatnonzero(period.windows[key])
        return float(year.known_kw[positions - _WEEK_HOURS].mean())
    start = year.grid.position_of(period.gate_at) - 4 * _WEEK_HOURS
    inside = _hours_of(Window.from_key(key), Grid(year.grid.start_of(start), 60, 4 * _WEEK_HOURS), period)
    return float(year.known_kw[start + np.flatnonzero(inside)].mean())


def _hours_of(window: Window, grid: Grid, period: Period) -> Flags:
    all_year = replace(period.terms, season_from="01-01", season_to="12-31")
    return np.array([day is not None for day in all_year.window_days(window, grid, period.calendar)])
