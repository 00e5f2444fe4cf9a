"""A programme's payments for many events at once, in floats. `forecasting.settlement` has the exact ones."""

from typing import NamedTuple

import numpy as np

from forecasting.series.grid import Floats
from forecasting.settlement.payments import Payments, Tier

_ROUNDING = 1e-9  # So that a ratio on a tier's bound or on a half lands where the exact one does.


class Outcome(NamedTuple):
    factor: Floats  # On the reservation, were this the period's only event.
    net_energy: Floats  # Payment for energy, less penalties.


def outcome_of(payments: Payments, kw: Floats, delivered_kw: Floats, minutes: int) -> Outcome:
    """kw: the commitment, over 0. delivered_kw: 0 or more, with an event's intervals along the first axis."""
    ratios, kwh_per_ratio = delivered_kw / kw, kw * minutes / 60
    cap = np.inf if payments.energy_cap_ratio is None else float(payments.energy_cap_ratio)
    paid = (np.minimum(ratios, cap) * _tier_factors(payments.energy_tiers, ratios)).sum(axis=0)
    short = np.maximum(1 - ratios, 0).sum(axis=0)
    per_kwh = float(payments.energy_per_kwh) * np.maximum(paid, 0) - float(payments.penalty_per_kwh) * short
    return Outcome(_factor(payments, ratios, minutes), per_kwh * kwh_per_ratio)


def highest_paid_ratio(payments: Payments) -> float:
    """Return how far past its commitment a portfolio is worth driving: to the energy cap or the top tier."""
    tiers = payments.tiers if payments.performance == "tiers" else ()
    return float(max(1, payments.energy_cap_ratio or 1, *(tier.from_ratio or 1 for tier in tiers)))


def _factor(payments: Payments, ratios: Floats, minutes: int) -> Floats:
    if payments.performance == "tiers":
        return _tier_factors(payments.tiers, ratios).mean(axis=0)
    if payments.performance == "none":
        return np.ones(ratios.shape[1:])
    counted = ratios[: payments.factor_hours * 60 // minutes] if payments.factor_hours else ratios
    factor = np.floor(100 * np.clip(counted.mean(axis=0), 0, 1) + 0.5 + _ROUNDING) / 100
    if payments.zero_factor_up_to is None:
        return factor
    return np.where(factor <= float(payments.zero_factor_up_to), 0.0, factor)


def _tier_factors(tiers: tuple[Tier, ...], ratios: Floats) -> Floats:
    if not tiers:
        return np.ones(ratios.shape)
    bounds = [float(tier.from_ratio or 0) - _ROUNDING for tier in tiers[1:]]
    constants, slopes = np.array([(tier.constant, tier.slope) for tier in tiers], dtype=float).T
    places = np.searchsorted(bounds, ratios, side="right")
    return constants[places] + slopes[places] * ratios
