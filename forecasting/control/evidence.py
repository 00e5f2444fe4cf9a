"""How well a model does on days that it has not seen, and what it leans on."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.control.disturbances import GROUPS
from forecasting.control.history import History
from forecasting.control.model import Model
from forecasting.control.plant import Plant
from forecasting.series.averages import row_means
from forecasting.series.grid import Floats, Ints


@dataclass(frozen=True)
class Evidence:
    """Over the intervals of the held-out days in which controls were moved. Nothing is corrected from the meter."""

    day_count: int
    error_kw: float  # Root mean square.
    error_without_controls_kw: float  # Of the same model, told that nothing had moved.
    mean_kw: float
    zone_errors_c: dict[str, float]
    importances_kw: dict[str, float]  # How much the error rises when each is shuffled; the most first.

    @property
    def nrmse_pct(self) -> float:
        return 100 * self.error_kw / abs(self.mean_kw) if self.mean_kw else np.nan


def evidence_of(model: Model, plant: Plant, history: History, rows: Ints) -> Evidence:
    named, kw = model.disturbances.of(history), history.kw[rows]
    terms = model.terms(model.habits.applied_in(history), model.habits.usual_in(history))
    local = model.local(history, rows, named)
    errors = np.column_stack([kw, history.zones_c[rows]]) - local.normal - local.effects(terms).sum(axis=2)
    error_kw, *zone_errors_c = np.sqrt(row_means(errors.T**2)).tolist()

    power_only, order = (
        replace(model, responses=model.responses[:1]),
        np.random.default_rng(0).permutation(rows),
    )

    def shuffled(values: Floats) -> Floats:
        copy = values.copy()
        copy[rows] = values[order]
        return copy

    def rise_kw(named: dict[str, Floats], terms: Floats) -> float:
        local = power_only.local(history, rows, named)
        return _rms(kw - local.normal[:, 0] - local.effects(terms)[:, 0].sum(axis=1)) - error_kw

    rises_kw = {
        group: rise_kw(named | {name: shuffled(named[name]) for name in names}, terms)
        for group, names in GROUPS.items()
        if names[0] in named
    }
    for at, control in enumerate(plant.controls):
        is_own = (np.arange(terms.shape[1]) // 2 == at)[:, None]
        rises_kw[control.name] = rise_kw(named, np.where(is_own, shuffled(terms), terms))
    return Evidence(
        len(np.unique(history.days[rows])),
        error_kw,
        _rms(kw - local.normal[:, 0]),
        float(kw.mean()),
        {zone.name: each for zone, each in zip(plant.zones, zone_errors_c, strict=True) if np.isfinite(each)},
        dict(sorted(rises_kw.items(), key=lambda pair: -pair[1])),
    )


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
