"""The kW that earns most in one window, and what other figures would earn and risk.

Each event is taken to call the whole nomination, and the buildings to give what they have, up to the most that
is paid for. Events are equally likely at any time in the window, and their number is Poisson.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.capacity.nomination_payments import highest_paid_ratio, outcome_of
from forecasting.capacity.nomination_scenarios import Joint, weighted_quantile
from forecasting.programmes.terms import Terms
from forecasting.series.grid import Flags, Floats, Ints

BAD_CASE = 0.05
PLAUSIBLE = 0.9  # No more is suggested than one event in ten could deliver.
NEARLY = 0.002  # Where more kW never earns less, this share of the most is not worth promising for.
_MOST_STARTS, _VALUES_AT_ONCE = 96, 500_000
_STEPS, _WIDE_STEPS, _WIDEST = 60, 20, 1.3


@dataclass(frozen=True, eq=False)
class Curve:
    """Money is for the whole day or month."""

    kw: Floats  # Rising from 0.
    expected_payment: Floats
    bad_payment: Floats  # With events that go as the worst one in twenty, or with none if that pays less.
    short_chance: Floats  # That an event averages under the kW.


@dataclass(frozen=True, eq=False)
class Advice:
    suggested_kw: float
    firm_kw: float  # The lowest p10 of any interval.
    expected_kw: float  # The mean.
    curve: Curve


def advise(terms: Terms, joint: Joint, inside: Flags, also_kw: Sequence[float] = ()) -> Advice | None:
    """Return None unless something is known of the window. The curve passes through `also_kw`."""
    inside = inside & ~np.isnan(joint.expected_kw)
    if not inside.any():
        return None
    events = event_intervals(terms, inside, joint.grid.minutes)
    spread = np.linspace(0, events.shape[1] - 1, min(events.shape[1], _MOST_STARTS))
    events = events[:, spread.round().astype(int)]
    available_kw = joint.scenarios_kw.T[events].reshape(len(events), -1)
    weights = joint.weights.T[events].mean(axis=0).ravel()
    weights = weights / weights.sum()

    firm_kw, expected_kw = float(joint.firm_kw[inside].min()), float(joint.expected_kw[inside].mean())
    plausible_kw = float(weighted_quantile(available_kw.mean(axis=0), weights, PLAUSIBLE))
    least_kw = float(weighted_quantile(available_kw.min(axis=0), weights, 0.01))
    steps_kw = [
        *np.linspace(least_kw / highest_paid_ratio(terms.payments), plausible_kw, _STEPS),
        *np.linspace(0, _WIDEST * max(plausible_kw, expected_kw), _WIDE_STEPS),
    ]
    expected_up_kw = abs(_rounded_down_kw(-expected_kw))
    offers_kw = np.array([*map(_rounded_down_kw, steps_kw), expected_up_kw, terms.smallest_kw])
    kw = np.unique([*offers_kw, firm_kw, expected_kw, *also_kw])
    curve = curve_of(terms, kw, available_kw, weights, joint.grid.minutes)
    allowed = np.isin(kw, offers_kw) & (kw >= terms.smallest_kw) & (kw <= plausible_kw + 1e-9)
    return Advice(_best_kw(curve, allowed, expected_kw), firm_kw, expected_kw, curve)


def event_intervals(terms: Terms, inside: Flags, minutes: int) -> Ints:
    """Return the positions of every event of the usual length that fits in the window, a column for each."""
    usual = min(max(terms.expected_event_minutes, terms.shortest_event_minutes), terms.longest_event_minutes)
    runs = np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2)
    length = min(max(round(usual / minutes), 1), int(np.diff(runs).max()))
    starts = np.concatenate([np.arange(first, stop - length + 1) for first, stop in runs])
    return starts + np.arange(length)[:, None]


def curve_of(terms: Terms, kw: Floats, available_kw: Floats, weights: Floats, minutes: int) -> Curve:
    """available_kw: a column for each possible event, with these weights. Nominating 0 earns 0."""
    payments, count = terms.payments, terms.expected_events
    # A factor that is carried forward bears on every period, whether it has an event or not.
    tested = 1.0 if payments.carries_factor and payments.performance != "none" else -math.expm1(-count)
    figures, places = np.zeros((3, len(kw))), np.flatnonzero(kw > 0)
    for some in np.array_split(places, 1 + len(places) * available_kw.size // _VALUES_AT_ONCE):
        delivered_kw = np.minimum(available_kw[..., None], kw[some] * highest_paid_ratio(payments))
        factor, net_energy = outcome_of(payments, kw[some], delivered_kw, minutes)
        reservation = float(payments.reservation_per_kw) * kw[some]
        if_called = reservation * factor + max(count, 1) * net_energy
        figures[:, some] = (
            reservation * (1 - tested + tested * (weights @ factor)) + count * (weights @ net_energy),
            np.minimum(weighted_quantile(if_called, weights[:, None], BAD_CASE), reservation),
            weights @ (available_kw.mean(axis=0)[:, None] < kw[some] * (1 - 1e-9)),
        )
    return Curve(kw, *figures)


def _best_kw(curve: Curve, allowed: Flags, expected_kw: float) -> float:
    most = curve.expected_payment[allowed].max(initial=0)
    if most <= 0:
        return 0.0
    levels_off = curve.expected_payment[-1] >= (1 - 5 * NEARLY) * most
    enough = allowed & (curve.expected_payment >= (1 - NEARLY * levels_off) * most)
    # Where more costs nothing, offering under the expected kW only forgoes days better than any scenario.
    ample = enough & (curve.kw >= expected_kw - 1e-6)
    return float(curve.kw[ample if ample.any() else enough][0])


def _rounded_down_kw(kw: float) -> float:
    per_kw = 1 if abs(kw) >= 100 else 10
    return math.floor(kw * per_kw + 1e-6) / per_kw
