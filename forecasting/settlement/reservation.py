"""What a nomination earns for standing by, and each building's part of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from forecasting.settlement.event import Party, shared
from forecasting.settlement.money import ONE, ZERO, rounded, total
from forecasting.settlement.payments import Payments

Basis = Literal["full", "events", "carried", "first", "trued up"]  # Where a factor comes from.


@dataclass(frozen=True)
class Reservation:
    nominated_kw: Decimal
    per_kw: Decimal  # With any bonus.
    factor: Decimal
    basis: Basis
    amount: Decimal


def reservation(
    payments: Payments,
    nominated_kw: Decimal,
    currency: str,
    *,
    factor: Decimal | None = None,
    last_factor: Decimal | None = None,
    next_factor: Decimal | None = None,
    season_event_count: int = 0,
) -> Reservation:
    """The factors are `period_factor` of this period, and of the nearest with events before it and after it.

    The count is of the season's events up to this period's end.
    """
    carries = payments.carries_factor and payments.performance != "none"
    basis: Basis
    if factor is not None:
        basis = "events"
    elif not carries:
        factor, basis = ONE, "full"
    elif last_factor is not None:
        factor, basis = max(last_factor, ZERO), "carried"  # A charge is made only once.
    elif next_factor is not None:
        factor, basis = max(next_factor, ZERO), "trued up"
    else:
        factor, basis = payments.first_factor, "first"
    has_bonus = payments.bonus_from_event is not None and season_event_count >= payments.bonus_from_event
    per_kw = payments.reservation_per_kw + has_bonus * payments.bonus_per_kw
    return Reservation(nominated_kw, per_kw, factor, basis, rounded(nominated_kw * per_kw * factor, currency))


def own_performance(performances: Sequence[Decimal]) -> Decimal:
    """Take one for each event that the building was called to, with 0 for a refusal. Standing by counts in full."""
    return total(performances) / len(performances) if performances else ONE


def share_reservation(
    earned: Reservation,
    shares_kw: Mapping[int, Decimal],
    performances: Mapping[int, Decimal],
    shortfalls_kwh: Mapping[Party, Decimal],
    currency: str,
) -> dict[Party, Decimal]:
    """Share a payment by nominated kW times own performance, and a charge by shortfall.

    No building gets more than its own kW would earn in full. What that leaves is the aggregator's.
    """
    weights: dict[Party, Decimal] = dict.fromkeys(shares_kw, ZERO)
    if earned.amount < 0:
        return shared(earned.amount, weights | dict(shortfalls_kwh), currency)
    earning_kw = {key: kw * performances.get(key, ONE) for key, kw in shares_kw.items()}
    all_earning_kw, all_kw = total(earning_kw.values()), total(shares_kw.values())
    if all_earning_kw:
        # In kW of the shares, so that shares which miss the nomination by a rounding leave nothing over.
        paid_kw = all_kw * min(earned.factor, ONE)
        for key, kw in earning_kw.items():
            weights[key] = min(paid_kw * kw / all_earning_kw, shares_kw[key])
        weights[None] = max(paid_kw - total(weights.values()), ZERO)
    return shared(earned.amount, weights, currency)
