"""How delivery compares with the commitment. The rules are those of docs/settlement.md."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from forecasting.settlement.money import ONE, ZERO, to_places, total
from forecasting.settlement.payments import Payments, Tier


@dataclass(frozen=True)
class Interval:
    """The event's part of one interval, for all its buildings together."""

    after_minutes: int  # From the event's start.
    minutes: int
    committed_kw: Decimal
    delivered_kw: Decimal

    @property
    def ratio(self) -> Decimal:
        """A commitment of nothing is always met."""
        return self.delivered_kw / self.committed_kw if self.committed_kw else ONE

    @property
    def shortfall_kw(self) -> Decimal:
        return max(self.committed_kw - self.delivered_kw, ZERO) if self.committed_kw else ZERO


def kwh(kw: Iterable[Decimal], minutes: Iterable[int]) -> Decimal:
    return total(power * length for power, length in zip(kw, minutes, strict=True)) / 60


def held(ratio: Decimal) -> Decimal:
    return min(max(ratio, ZERO), ONE)


def tier_factor(tiers: Sequence[Tier], ratio: Decimal) -> Decimal:
    tier = next(tier for tier in reversed(tiers) if tier.from_ratio is None or ratio >= tier.from_ratio)
    return tier.constant + tier.slope * ratio


def event_factor(payments: Payments, intervals: Sequence[Interval]) -> Decimal | None:
    """Return delivered over committed energy, held to 0..1, to 2 places. None: nothing was committed."""
    minutes = [each.minutes for each in intervals]
    if payments.factor_hours:
        limit = payments.factor_hours * 60
        minutes = [min(max(limit - each.after_minutes, 0), each.minutes) for each in intervals]
    committed_kwh = kwh((each.committed_kw for each in intervals), minutes)
    delivered_kwh = kwh((each.delivered_kw for each in intervals), minutes)
    return to_places(held(delivered_kwh / committed_kwh), 2) if committed_kwh else None


def period_factor(payments: Payments, events: Sequence[Sequence[Interval]]) -> Decimal | None:
    """Return what these events multiply a nomination's reservation by, or None if they do not judge it."""
    if payments.performance == "tiers":
        intervals = [each for event in events for each in event if each.committed_kw]
        weighted = total(tier_factor(payments.tiers, each.ratio) * each.minutes for each in intervals)
        return weighted / sum(each.minutes for each in intervals) if intervals else None
    factors = [factor for event in events if (factor := event_factor(payments, event)) is not None]
    if payments.performance == "none" or not factors:
        return None
    mean = total(factors) / len(factors)
    return ZERO if payments.zero_factor_up_to is not None and mean <= payments.zero_factor_up_to else mean
