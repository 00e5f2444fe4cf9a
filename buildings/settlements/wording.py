"""The working behind each amount, in words. Those named `own_` are read by owners."""

from collections.abc import Sequence
from decimal import Decimal

from buildings.nominations.models import Nomination
from buildings.settlements.models import Delivery, Settlement
from buildings.settlements.rows import figure
from forecasting.programmes.terms import Terms
from forecasting.settlement.money import ONE, ZERO, exact, places_of, rounded
from forecasting.settlement.payments import Payments
from forecasting.settlement.performance import Interval, event_factor, tier_factor
from forecasting.settlement.reservation import Reservation

TIMES = "\N{MULTIPLICATION SIGN}"
UNEARNED = "Paid by the programme, but earned by no building."
UNCOVERED = "For kW that no building had taken on."
MISSING_RULE = (
    "Whatever is still missing when the statement is made final counts as nothing delivered, "
    "and the amounts here already count it so."
)
_BASES = {
    "carried": "the last factor, carried forward",
    "first": "the factor that holds until a first event",
    "trued up": "trued up to the factor of the first events",
}
_FACTORS_NAMED = 12


def reservation(
    nomination: Nomination, earned: Reservation, terms: Terms, events: Sequence[Sequence[Interval]]
) -> str:
    payments = terms.payments
    text = f"{nomination.hours}: {_priced(earned.nominated_kw, 'kW', earned.per_kw, terms.currency)}"
    if earned.per_kw != payments.reservation_per_kw:
        text += f" (with a bonus of {figure(payments.bonus_per_kw)})"
    if earned.basis == "full":
        return f"{text}."
    basis = _BASES.get(earned.basis) or _from_events(payments, events)
    return f"{text} {TIMES} {figure(earned.factor)}, {basis}."


def own_charge(nomination: Nomination, shortfall_kwh: Decimal) -> str:
    return f"{nomination.hours}: its part of a charge, for a shortfall of {figure(shortfall_kwh)} kWh."


def own_reservation(
    nomination: Nomination,
    earned: Reservation,
    kw: Decimal,
    performance: Decimal,
    amount: Decimal,
    currency: str,
) -> str:
    text, in_full = f"{nomination.hours}: {_priced(kw, 'kW', earned.per_kw, currency)}", kw * earned.per_kw
    if abs(amount - in_full * earned.factor) < ONE.scaleb(-places_of(currency)):
        basis = _BASES.get(earned.basis, "the factor from the events")
        return f"{text}." if earned.basis == "full" else f"{text} {TIMES} {figure(earned.factor)}, {basis}."
    return (
        f"{text} {TIMES} {figure(amount / in_full if in_full else ZERO)}. Buildings share the reservation by their "
        f"own performance in events, and its own was {figure(performance)}."
    )


def energy(settlement: Settlement) -> str:
    if settlement.is_cancelled:
        return "The event was cancelled."
    if settlement.delivered_kwh is None:
        return "Nothing could be measured."
    text = _priced(settlement.paid_kwh, "kWh", settlement.energy_per_kwh, settlement.currency)
    if settlement.paid_kwh != settlement.delivered_kwh:
        text += (
            f", of {figure(settlement.delivered_kwh)} kWh delivered, after the terms' floors, caps and tiers"
        )
    return f"{text}."


def penalty(settlement: Settlement) -> str:
    price = settlement.event.terms.payments.penalty_per_kwh
    return f"Short by {_priced(settlement.shortfall_kwh, 'kWh', price, settlement.currency)}."


def own_energy(settlement: Settlement, delivery: Delivery) -> str:
    if delivery.building_id is None:
        return UNEARNED
    if delivery.delivered_kwh is None:
        return delivery.missing
    kwh, price = delivery.delivered_kwh, settlement.energy_per_kwh
    if delivery.energy == rounded(exact(kwh) * price, settlement.currency):
        return f"{_priced(kwh, 'kWh', price, settlement.currency)}. {delivery.missing}".strip()
    if kwh <= 0:
        return f"Load was {figure(-kwh)} kWh above the baseline. {delivery.missing}".strip()
    return f"Its part of the event's payment, for {figure(kwh)} kWh. {delivery.missing}".strip()


def own_penalty(settlement: Settlement, delivery: Delivery) -> str:
    if delivery.building_id is None:
        return UNCOVERED
    kwh, price = delivery.shortfall_kwh, settlement.event.terms.payments.penalty_per_kwh
    if -delivery.penalty == rounded(exact(kwh) * price, settlement.currency):
        return f"Short by {_priced(kwh, 'kWh', price, settlement.currency)}."
    return f"Its part of the event's penalty, for {figure(kwh)} kWh short."


def _priced(quantity: Decimal | float, unit: str, price: Decimal, currency: str) -> str:
    digits = f"{price:,.8f}".rstrip("0").rstrip(".")
    return f"{figure(quantity)} {unit} {TIMES} {digits} {currency} a {unit}"


def _from_events(payments: Payments, events: Sequence[Sequence[Interval]]) -> str:
    if payments.performance == "tiers":
        factors = [
            tier_factor(payments.tiers, each.ratio) for event in events for each in event if each.committed_kw
        ]
        whose = "the tiers' mean, by time, over the events' intervals"
    else:
        factors = [factor for event in events if (factor := event_factor(payments, event)) is not None]
        whose = "the mean of the events' factors"
        if payments.zero_factor_up_to is not None:
            whose += f", or 0 if that is {figure(payments.zero_factor_up_to)} or less"
    return f"{whose} ({', '.join(map(figure, factors))})" if len(factors) <= _FACTORS_NAMED else whose
