"""Settling a year of seeded events exactly, for one way of nominating."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from forecasting.capacity.nomination_payments import highest_paid_ratio
from forecasting.programmes.terms import Terms
from forecasting.series.grid import Floats
from forecasting.settlement.event import Order, Response, settle_event
from forecasting.settlement.money import ZERO, exact
from forecasting.settlement.performance import period_factor
from forecasting.settlement.reservation import reservation

Events = Sequence[Floats]  # The hourly kW that were available in each of one nomination's events.


@dataclass(frozen=True)
class Earned:
    amount: float
    event_count: int
    short_count: int


def settle_season(terms: Terms, nominated_kw: Sequence[float], events: Sequence[Events]) -> Earned:
    """Each event calls the whole nomination, and gets what was available, up to the most that is paid for."""
    payments, amount, factors, short_count = terms.payments, ZERO, [], 0
    for kw, own in zip(nominated_kw, events, strict=True):
        intervals = []
        for available_kw in own if kw else ():
            delivered_kw = np.minimum(available_kw, kw * highest_paid_ratio(payments))
            order = Order(exact(kw), (60,) * len(delivered_kw))
            response = Response(exact(kw), tuple(map(exact, delivered_kw)))
            outcome = settle_event(payments, order, {0: response}, terms.currency)
            amount += outcome.energy + outcome.penalty
            intervals.append(outcome.intervals)
            short_count += bool(available_kw.mean() < kw)
        factors.append(period_factor(payments, intervals))
    counts = np.cumsum([len(own) for own in events]).tolist()
    return Earned(float(amount + _reserved(terms, nominated_kw, factors, counts)), counts[-1], short_count)


def _reserved(
    terms: Terms, nominated_kw: Sequence[float], factors: Sequence[Decimal | None], counts: Sequence[int]
) -> Decimal:
    amount, last = ZERO, None
    first = next((factor for factor in factors if factor is not None), None)
    for kw, factor, count in zip(nominated_kw, factors, counts, strict=True):
        amount += reservation(
            terms.payments,
            exact(kw),
            terms.currency,
            factor=factor,
            last_factor=last,
            next_factor=first,
            season_event_count=count,
        ).amount
        last = last if factor is None else factor
    return amount
