"""One event's energy payment and penalty, and each building's part of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Literal

from forecasting.settlement.money import ONE, ZERO, rounded, split, total
from forecasting.settlement.payments import Payments
from forecasting.settlement.performance import Interval, held, kwh, tier_factor

Kw = tuple[Decimal, ...]  # For each interval.
Party = int | None  # A building's id. None is the aggregator, which answers for kW that no building took on.


@dataclass(frozen=True)
class Order:
    """What the programme asked for."""

    target_kw: Decimal
    minutes: tuple[int, ...]  # Of the event, in each interval.
    nominated_kw: tuple[Decimal | None, ...] = ()  # None, or none given: no nomination covers it.
    kind: Literal["regular", "test", "voluntary"] = "regular"
    energy_per_kwh: Decimal | None = None  # In place of the programme's.

    @property
    def committed_kw(self) -> Kw:
        if self.kind == "voluntary":
            return (ZERO,) * len(self.minutes)
        nominated = self.nominated_kw or (None,) * len(self.minutes)
        return tuple(self.target_kw if kw is None else min(self.target_kw, kw) for kw in nominated)

    def price(self, payments: Payments) -> Decimal:
        voluntary = payments.voluntary_per_kwh if self.kind == "voluntary" else None
        prices = (self.energy_per_kwh, voluntary, payments.energy_per_kwh)
        return next(price for price in prices if price is not None)


@dataclass(frozen=True)
class Response:
    """What one building did."""

    target_kw: Decimal
    reduction_kw: Kw  # Baseline less metered load.
    repeated_minutes: tuple[int, ...] = ()  # Those whose energy an earlier event pays for.
    late_minutes: int = 0  # Into the event, before a building that was called late had to be down.


@dataclass(frozen=True)
class Part:
    committed_kw: Kw
    delivered_kw: Kw
    shortfall_kwh: Decimal  # From its own commitment, in the intervals in which the whole fell short.
    performance: Decimal  # From 0 to 1.
    energy: Decimal
    penalty: Decimal  # 0 or less.


@dataclass(frozen=True)
class Outcome:
    intervals: tuple[Interval, ...]
    paid_kwh: Decimal  # After caps and tiers: this times the price is the energy payment.
    shortfall_kwh: Decimal
    energy: Decimal
    penalty: Decimal  # 0 or less.
    parts: dict[Party, Part]


def settle_event(
    payments: Payments,
    order: Order,
    responses: Mapping[int, Response],
    currency: str,
    measured_kw: Sequence[Kw] | None = None,
) -> Outcome:
    """Where the programme baselines summed load, `measured_kw` has the reductions that it counts.

    The buildings' own then serve only to share the money out.
    """
    minutes = order.minutes
    own_kw = {key: _floored(payments, each.reduction_kw, minutes) for key, each in responses.items()}
    counted = (
        own_kw.values() if measured_kw is None else [_floored(payments, kw, minutes) for kw in measured_kw]
    )
    intervals = tuple(
        Interval(after, minutes[place], committed_kw, total(kw[place] for kw in counted))
        for place, (after, committed_kw) in enumerate(
            zip(accumulate(minutes[:-1], initial=0), order.committed_kw, strict=True)
        )
    )
    repeated_kw = {key: _repeated_kw(responses[key], kw, minutes) for key, kw in own_kw.items()}
    paid_kwh = _paid_kwh(payments, order, intervals, list(repeated_kw.values()))
    shortfall_kwh = kwh((each.shortfall_kw for each in intervals), minutes)
    energy = rounded(paid_kwh * order.price(payments), currency)
    penalty = rounded(-shortfall_kwh * payments.penalty_per_kwh, currency)

    committed = _own_commitments_kw(order, responses)
    delivered: dict[Party, Kw] = {key: own_kw.get(key, ()) for key in responses}
    delivered[None] = (ZERO,) * len(minutes)
    new_kwh: dict[Party, Decimal] = {
        key: max(kwh(kw, minutes) - kwh(repeated_kw[key], minutes), ZERO) for key, kw in own_kw.items()
    }
    judged = delivered | {key: _once_due(each, own_kw[key], minutes) for key, each in responses.items()}
    short_kwh = {key: _own_shortfall_kwh(intervals, committed[key], kw) for key, kw in judged.items()}
    energies, penalties = shared(energy, new_kwh, currency), shared(penalty, short_kwh, currency)
    parts = {
        key: Part(
            committed[key],
            kw,
            short_kwh[key],
            held(kwh(judged[key], minutes) / kwh(committed[key], minutes)) if any(committed[key]) else ONE,
            energies[key],
            penalties[key],
        )
        for key, kw in delivered.items()
    }
    return Outcome(intervals, paid_kwh, shortfall_kwh, energy, penalty, parts)


def shared(amount: Decimal, weights: Mapping[Party, Decimal], currency: str) -> dict[Party, Decimal]:
    """Split by weight. What nobody has earned or caused is the aggregator's."""
    aggregators = weights.get(None, ZERO) if any(weights.values()) else ONE
    return split(amount, {**weights, None: aggregators}, currency)


def _floored(payments: Payments, reduction_kw: Kw, minutes: Sequence[int]) -> Kw:
    if payments.floor == "interval":
        return tuple(max(kw, ZERO) for kw in reduction_kw)
    if payments.floor == "site" and kwh(reduction_kw, minutes) < 0:
        return (ZERO,) * len(minutes)
    return reduction_kw


def _once_due(response: Response, delivered_kw: Kw, minutes: Sequence[int]) -> Kw:
    """What a building drew before it was called is neither to its credit nor its fault."""
    ends = accumulate(minutes)
    return tuple(
        kw if end > response.late_minutes else ZERO for kw, end in zip(delivered_kw, ends, strict=True)
    )


def _repeated_kw(response: Response, delivered_kw: Kw, minutes: Sequence[int]) -> Kw:
    repeated = response.repeated_minutes or (0,) * len(minutes)
    return tuple(kw * part / whole for kw, part, whole in zip(delivered_kw, repeated, minutes, strict=True))


def _paid_kwh(payments: Payments, order: Order, intervals: Sequence[Interval], repeated: list[Kw]) -> Decimal:
    paid_kw = []
    for place, each in enumerate(intervals):
        kw = each.delivered_kw - total(kw[place] for kw in repeated)
        if order.kind != "voluntary" and payments.energy_cap_ratio is not None:
            kw = min(kw, payments.energy_cap_ratio * each.committed_kw)
        if order.kind != "voluntary" and payments.energy_tiers:
            factor = tier_factor(payments.energy_tiers, each.ratio)
            kw *= max(factor, ZERO) if kw < 0 else factor  # Two negatives must not make a payment.
        paid_kw.append(kw)
    paid_kwh = max(kwh(paid_kw, order.minutes), ZERO)
    return min(paid_kwh, kwh(order.committed_kw, order.minutes)) if order.kind == "test" else paid_kwh


def _own_commitments_kw(order: Order, responses: Mapping[int, Response]) -> dict[Party, Kw]:
    """Scale the targets down to the commitment. None is ever scaled up to fill a gap."""
    own_kw: dict[Party, list[Decimal]] = {key: [] for key in (*responses, None)}
    for end, minutes, committed_kw in zip(
        accumulate(order.minutes), order.minutes, order.committed_kw, strict=True
    ):
        targets_kw: dict[Party, Decimal] = {
            key: each.target_kw * held(Decimal(end - each.late_minutes) / minutes)
            for key, each in responses.items()
        }
        targets_kw[None] = max(order.target_kw - total(targets_kw.values()), ZERO)
        whole_kw = total(targets_kw.values()) or ONE
        for key, target_kw in targets_kw.items():
            own_kw[key].append(committed_kw * target_kw / whole_kw)
    return {key: tuple(kw) for key, kw in own_kw.items()}


def _own_shortfall_kwh(intervals: Sequence[Interval], committed_kw: Kw, delivered_kw: Kw) -> Decimal:
    short_kw = [
        max(committed - delivered, ZERO) if whole.shortfall_kw else ZERO
        for whole, committed, delivered in zip(intervals, committed_kw, delivered_kw, strict=True)
    ]
    return kwh(short_kw, (each.minutes for each in intervals))
