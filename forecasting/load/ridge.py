"""A robust ridge regression for each slot of the day, in closed form."""

from functools import cached_property, lru_cache

import numpy as np

from forecasting.load.bands import ERROR_DAYS
from forecasting.load.features import Design, Driver, Features
from forecasting.load.interface import Aids, Prediction
from forecasting.load.table import NEAR_DAYS, DayTable, Lead
from forecasting.series.grid import Floats

REVISION = 7  # Raise it with any change to the features or the fit: it retires the stored models.
PENALTY = 0.8
YOUNG_DAYS = 150  # The penalty doubles for a history this short, which holds a young fit near the profile.
HALF_LIFE_DAYS = 365
NEIGHBOUR_HOURS = 1.0
REWEIGHTINGS = 2


class Ridge:
    def __init__(self, table: DayTable, aids: Aids) -> None:
        self._table, self._fits, self._explain = table, aids.fits, aids.explain

    @property
    def version(self) -> str:
        return f"ridge-{REVISION}-{self._table.fingerprint[:8]}"

    @cached_property
    def features(self) -> Features:
        return Features(self._table)

    def predict(self, lead: Lead) -> Prediction:
        if lead.days <= NEAR_DAYS:
            return self.predict_from(self.features.design(lead), lead)
        profile_kw, season_kw = self.features.far_ahead_kw(lead.days)
        drivers_kw: dict[str, Floats] = {Driver.USUAL_DAY: profile_kw, Driver.EARLIER_DAYS: season_kw}
        return Prediction(profile_kw + season_kw, None, drivers_kw if self._explain else {})

    def predict_from(self, design: Design, lead: Lead) -> Prediction:
        """Forecast the cycle with a fit on all training days, and their end with a fit on those before."""
        table = self._table
        held_out_days = min(ERROR_DAYS, table.training_days // 2)
        # A row's target lies `lead.days` after it, and must lie before what the fit will forecast.
        stops = [max(table.training_days - days - lead.days, 0) for days in (held_out_days, 0)]
        key = f"ridge-{REVISION}-{table.fingerprint}-{lead.cut}-{lead.days}"
        flat = self._fits.get_or_fit(key, lambda: np.stack([fit(design, stop) for stop in stops]))
        earlier, final = flat.reshape(2, table.layout.slots, -1)
        predicted = np.full(design.target.shape, np.nan)
        for rows, coefficients in ((slice(*stops), earlier), (slice(stops[1], None), final)):
            predicted[rows] = np.einsum("fds,sf->ds", design.inputs[:, rows], coefficients)
        return Prediction(design.to_kw(predicted), None, _drivers_kw(design, final) if self._explain else {})


def _drivers_kw(design: Design, coefficients: Floats) -> dict[str, Floats]:
    drivers = np.array(list(design.drivers.values()))
    parts_kw: dict[str, Floats] = {Driver.USUAL_DAY: design.profile_kw}
    for driver in dict.fromkeys(design.drivers.values()):
        positions = np.flatnonzero(drivers == driver)
        span = slice(positions[0], positions[-1] + 1)
        weights = np.where(drivers == driver, coefficients, 0)[:, span]
        parts_kw[driver] = design.level_kw * np.einsum("fds,sf->ds", design.inputs[span], weights)
    return parts_kw


def fit(design: Design, days: int) -> Floats:
    """Return coefficients by slot and feature from the design's first rows, for near least absolute error."""
    inputs = np.ascontiguousarray(design.inputs[:, :days].transpose(2, 0, 1))
    known = ~np.isnan(design.target[:days].T)
    target = np.where(known, design.target[:days].T, 0.0)
    if not target.any():
        return np.zeros(inputs.shape[:2])
    recency = known * 0.5 ** (np.arange(days)[::-1] / HALF_LIFE_DAYS)
    penalty = PENALTY * (1 + YOUNG_DAYS / known.mean(axis=0).sum())
    typical = float(np.median(np.abs(target[target != 0])))
    # Weighting by 1 / error turns squared error into absolute error, above a floor. The first round has
    # a high floor, as its errors are those of no fit at all.
    coefficients = _solve(inputs, target, recency / np.maximum(np.abs(target), 3 * typical), penalty)
    for _ in range(REWEIGHTINGS):
        errors = target - (coefficients[:, None, :] @ inputs)[:, 0]
        coefficients = _solve(inputs, target, recency / np.maximum(np.abs(errors), 0.2 * typical), penalty)
    return coefficients


def _solve(inputs: Floats, target: Floats, weights: Floats, penalty: float) -> Floats:
    """Solve each slot's weighted ridge, to which neighbouring slots lend their rows."""
    slots, features, _ = inputs.shape
    grams, sums = np.empty((slots, features, features)), np.empty((slots, features))
    roots = np.sqrt(weights)  # A matrix times its own transpose takes half the work.
    for slot, own in enumerate(inputs):  # One slot's rows fit in the processor's cache.
        weighted = own * roots[slot]
        grams[slot], sums[slot] = weighted @ weighted.T, weighted @ (target[slot] * roots[slot])
    lending = _lending(slots)
    gram, moments = (lending @ grams.reshape(slots, -1)).reshape(grams.shape), lending @ sums
    return np.asarray(
        np.linalg.solve(gram + penalty * np.eye(features), moments[:, :, None])[:, :, 0], np.float64
    )


@lru_cache(maxsize=4)
def _lending(slots: int) -> Floats:
    hours = np.arange(slots) * 24 / slots
    weights = np.exp(-0.5 * np.minimum(np.abs(hours[:, None] - hours) / NEIGHBOUR_HOURS, 10) ** 2)
    return weights / weights.sum(axis=1, keepdims=True)
