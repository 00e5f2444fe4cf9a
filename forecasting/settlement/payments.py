"""A programme's prices and penalties, as data.

A *ratio* is the kW delivered over the kW committed. The commitment is the event's target, or the nomination if
that is less.
"""

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Literal

from forecasting.editable import Editable, require

_LARGEST = Decimal(1_000_000)


@dataclass(frozen=True)
class Tier(Editable):
    """From this ratio up to the next tier's, the factor is `constant + slope * ratio`."""

    from_ratio: Decimal | None  # Included. None on the first tier, which has no lower end.
    constant: Decimal = Decimal(0)
    slope: Decimal = Decimal(0)


@dataclass(frozen=True)
class Payments(Editable):
    # For each kW nominated in one window, through one nomination's day or month.
    reservation_per_kw: Decimal = Decimal(0)
    # What events do to the reservation.
    # factor: it is multiplied by the mean of the events' ratios, each held to 0..1 and rounded to 2 places.
    # tiers: it is spread evenly over the events' intervals, and each part multiplied by its tier's factor.
    performance: Literal["none", "factor", "tiers"] = "none"
    tiers: tuple[Tier, ...] = ()
    factor_hours: int | None = None  # Only an event's first hours count towards its factor.
    zero_factor_up_to: Decimal | None = None  # A factor this low or lower becomes 0.
    carries_factor: bool = False  # A period without events takes the last factor, and not 1.
    first_factor: Decimal = Decimal(1)  # Carried until there has been an event, and then trued up.
    bonus_per_kw: Decimal = Decimal(0)  # More reservation, from the period of a season's nth event.
    bonus_from_event: int | None = None

    energy_per_kwh: Decimal = Decimal(0)
    voluntary_per_kwh: Decimal | None = None  # For an event outside the terms. None: the same.
    energy_cap_ratio: Decimal | None = None  # Energy beyond this is not paid.
    energy_tiers: tuple[Tier, ...] = ()  # The factor multiplies the price, interval by interval.
    penalty_per_kwh: Decimal = Decimal(0)  # On each interval's shortfall from the commitment.
    # Where a rise in load stops counting against the total: in each building's each interval, in each
    # building's event as a whole, or only in the portfolio's energy payment.
    floor: Literal["interval", "site", "portfolio"] = "portfolio"

    def check(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, Decimal):
                require(0 <= value <= _LARGEST, f"{name} must be from 0 to {_LARGEST:,}.")
            elif type(value) is int:
                require(value >= 1, f"{name} must be 1 or more.")
        require(self.tiers or self.performance != "tiers", "tiers must hold at least one tier.")
        require(self.first_factor <= 1, "first_factor must be from 0 to 1.")
        _check_tiers(self.tiers, "tiers")
        _check_tiers(self.energy_tiers, "energy_tiers")


def _check_tiers(tiers: tuple[Tier, ...], name: str) -> None:
    if tiers:
        require(tiers[0].from_ratio is None, f"The first of {name} has no lower end: leave from_ratio empty.")
        bounds = [tier.from_ratio for tier in tiers[1:] if tier.from_ratio is not None]
        rises = len(bounds) == len(tiers) - 1 and all(low < high for low, high in pairwise(bounds))
        require(rises, f"In {name}, each from_ratio after the first must be higher than the one before.")
