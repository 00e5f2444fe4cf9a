"""The working behind each amount, in words. Those named `own_` are read by owners."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from buildings.nominations.models import Nomination
from buildings.settlements.models import Delivery, Settlement
from buildings.settlements.rows import figure
from forecasting.programmes.terms import Terms
from forecasting.settlement.money import ONE, ZERO, exact, places_of, rounded, sign_of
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
_FACTOR_PLACES, _MOST_PLACES = 4, 8


def reservation(
    nomination: Nomination, earned: Reservation, terms: Terms, events: Sequence[Sequence[Interval]]
) -> str:
    payments = terms.payments
    factor = None if earned.basis == "full" else earned.factor
    text = f"{nomination.hours}: {_priced(earned.nominated_kw, 'kW', earned.per_kw, terms.currency, factor)}"
    if factor is not None:
        text += f", {_BASES.get(earned.basis) or _from_events(payments, events)}"
    if earned.per_kw != payments.reservation_per_kw:
        text += f". The price includes a bonus of {_price(payments.bonus_per_kw, terms.currency)}"
    return f"{text}."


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
    def text(factor: Decimal | None) -> str:
        return f"{nomination.hours}: {_priced(kw, 'kW', earned.per_kw, currency, factor)}"

    in_full = kw * earned.per_kw
    if _is_near(amount, in_full * earned.factor, currency):
        basis = _BASES.get(earned.basis, "the factor from the events")
        said = text(None) if earned.basis == "full" else f"{text(earned.factor)}, {basis}"
        return f"{said}{_odd_cent(amount, in_full * earned.factor, currency)}."
    return (
        f"{text(amount / in_full if in_full else ZERO)}. Buildings share the reservation by their "
        f"own performance in events, and its own was {figure(performance)}."
    )


def energy(settlement: Settlement) -> str:
    if settlement.is_cancelled:
        return "The event was cancelled."
    if settlement.delivered_kwh is None:
        return "Nothing could be measured."
    text = _priced(settlement.paid_kwh, "kWh", settlement.energy_per_kwh, settlement.currency)
    if settlement.paid_kwh != settlement.delivered_kwh:
        text += f", of {figure(settlement.delivered_kwh)} kWh delivered"
        is_capped = settlement.kind == "test" and settlement.factor == 1
        text += ": a test is paid up to its commitment" if is_capped else ", after floors, caps and tiers"
    return f"{text}."


def penalty(settlement: Settlement) -> str:
    price = settlement.event.terms.payments.penalty_per_kwh
    return f"Short by {_priced(settlement.shortfall_kwh, 'kWh', price, settlement.currency)}."


def own_energy(settlement: Settlement, delivery: Delivery) -> str:
    if delivery.building_id is None:
        return UNEARNED
    if delivery.delivered_kwh is None:
        return delivery.missing
    if (kwh := delivery.delivered_kwh) < 0:
        return f"Load was {figure(-kwh)} kWh above the baseline. {delivery.missing}".strip()
    why = "for what the programme paid on all the buildings together"
    text = _part(kwh, settlement.energy_per_kwh, delivery.energy, settlement.currency, why)
    return f"{text}. {delivery.missing}".strip()


def own_penalty(settlement: Settlement, delivery: Delivery) -> str:
    if delivery.building_id is None:
        return UNCOVERED
    kwh, price = delivery.shortfall_kwh, settlement.event.terms.payments.penalty_per_kwh
    why = "for what the programme charged on all the buildings together"
    return f"Short by {_part(kwh, price, -delivery.penalty, settlement.currency, why)}."


def _part(kwh: float, price: Decimal, amount: Decimal, currency: str, why: str) -> str:
    """Write a building's part of an amount as a sum that comes to it."""
    in_full = exact(kwh) * price
    if not in_full or _is_near(amount, in_full, currency):
        return _priced(kwh, "kWh", price, currency) + _odd_cent(amount, in_full, currency)
    return f"{_priced(kwh, 'kWh', price, currency, amount / in_full)}, {why}"


def _is_near(amount: Decimal, product: Decimal, currency: str) -> bool:
    return abs(amount - product) < ONE.scaleb(-places_of(currency))


def _odd_cent(amount: Decimal, product: Decimal, currency: str) -> str:
    return "" if amount == rounded(product, currency) else ", rounded so that the shares add up"


def _priced(
    quantity: Decimal | float, unit: str, price: Decimal, currency: str, factor: Decimal | None = None
) -> str:
    """Write the sum with as few digits as still come to the same money."""
    quantity, times = Decimal(str(quantity)), ONE if factor is None else factor
    amount = rounded(quantity * price * times, currency)

    def fewest(product: Callable[[int], Decimal]) -> int:
        fits = (each for each in range(2, _MOST_PLACES) if rounded(product(each), currency) == amount)
        return next(fits, _MOST_PLACES)

    places = fewest(lambda each: round(quantity, each) * price * times)
    text = f"{figure(quantity, places)} {unit} {TIMES} {_price(price, currency)} a {unit}"
    factor_places = fewest(lambda each: round(quantity, places) * price * round(times, each))
    return text if factor is None else f"{text} {TIMES} {figure(factor, factor_places)}"


def _price(price: Decimal, currency: str) -> str:
    digits = f"{plain:,f}" if price == (plain := rounded(price, currency)) else figure(price, _MOST_PLACES)
    return sign_of(currency) + digits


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
    named = ", ".join(figure(factor, _FACTOR_PLACES) for factor in factors)
    return f"{whose} ({named})" if len(factors) <= _FACTORS_NAMED else whose
