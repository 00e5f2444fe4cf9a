"""Rounding and sharing money, so that the parts always add up to the whole."""

from collections.abc import Hashable, Iterable, Mapping
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)
ZERO, ONE = Decimal(0), Decimal(1)

# ISO 4217. Every other currency has two places.
_NO_PLACES = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF"
_THREE_PLACES = "BHD IQD JOD KWD LYD OMR TND"
_PLACES = dict.fromkeys(_NO_PLACES.split(), 0) | dict.fromkeys(_THREE_PLACES.split(), 3)
_SIGNS = {"USD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "AUD": "A$", "CAD": "C$", "NZD": "NZ$"}


def sign_of(currency: str) -> str:
    """Return what is written before an amount."""
    return _SIGNS.get(currency, f"{currency}\N{NO-BREAK SPACE}")


def exact(value: float) -> Decimal:
    """Return a measured figure to six places, which leaves binary noise behind."""
    return Decimal(f"{value:z.6f}")


def total(values: Iterable[Decimal]) -> Decimal:
    return sum(values, ZERO)


def to_places(value: Decimal, places: int) -> Decimal:
    """Round a half away from zero."""
    # Thirds of an hour can leave an exact half a hair short.
    cleaned = value.quantize(Decimal("1e-12")) if value.adjusted() < 15 else value
    return cleaned.quantize(ONE.scaleb(-places), ROUND_HALF_UP) + 0  # Adding 0 turns -0 into 0.


def places_of(currency: str) -> int:
    return _PLACES.get(currency, 2)


def rounded(amount: Decimal, currency: str) -> Decimal:
    return to_places(amount, places_of(currency))


def split(amount: Decimal, weights: Mapping[Key, Decimal], currency: str) -> dict[Key, Decimal]:
    """Share the rounded amount by largest remainder. A tie goes to the earlier key, and a charge mirrors a payment."""
    places, whole = places_of(currency), total(weights.values())
    units = abs(rounded(amount, currency)).scaleb(places)
    if not units:
        return dict.fromkeys(weights, rounded(ZERO, currency))
    if whole <= 0 or min(weights.values()) < 0:
        raise ValueError("Money is shared by weights of 0 or more, and one must be over 0.")
    due = {key: units * weight / whole for key, weight in weights.items()}
    given = {key: int(part.to_integral_value(ROUND_FLOOR)) for key, part in due.items()}
    for key in sorted(due, key=lambda key: given[key] - due[key])[: int(units) - sum(given.values())]:
        given[key] += 1
    return {key: Decimal(-part if amount < 0 else part).scaleb(-places) for key, part in given.items()}


def owners_part(amount: Decimal, share_pct: Decimal, currency: str) -> Decimal:
    """The aggregator has the rest, so the two add up."""
    return rounded(amount * share_pct / 100, currency)
