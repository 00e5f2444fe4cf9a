"""The usual load, with each horizon's forecast laid over it as far as that reaches."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from forecasting.appliances.combining import Way
from forecasting.appliances.committee import Committee
from forecasting.appliances.fitting import fit
from forecasting.appliances.horizons import DAY, HOUR, Budget, Horizon
from forecasting.appliances.profiles import Usual, fit_mix
from forecasting.appliances.timeline import Timeline
from forecasting.appliances.windows import Windows
from forecasting.load.store import FitCache, ModelStore, fingerprint, stored_or_made
from forecasting.series.grid import Floats, Ints

REVISION = 2  # Raise it with any change to the inputs, the search or the fit: it retires what is stored.
_ORIGINS_AHEAD = 24


class Corrections:
    """One horizon's departures from the usual load. A step's forecast is made once, when first needed."""

    def __init__(self, committee: Committee, windows: Windows) -> None:
        self.committee, self._windows = committee, windows
        self._table_kw = np.full((len(windows.step_kw), windows.horizon.leads), np.nan)
        self._made = np.zeros(len(self._table_kw), dtype=bool)

    def at(self, anchors: Ints, positions: Ints, way: Way | None) -> Floats:
        """Return NaN beyond the horizon's reach."""
        windows, horizon, combination = self._windows, self._windows.horizon, self.committee.combination
        combination = replace(combination, way=way or combination.way)
        steps = anchors // horizon.stride
        needed = np.unique(np.maximum(steps[:, None] - np.arange(combination.rows_needed(horizon.leads)), 0))
        if len(new := needed[~self._made[needed]]):
            # The next origins cost little in the same batch. Each row rests only on what came before it.
            later = steps[-1] + horizon.scored_leads * np.arange(_ORIGINS_AHEAD)
            later = later[later < len(self._made)]
            new = np.union1d(new, later[~self._made[later]])
            self._table_kw[new] = self.committee.table_kw(windows, new * horizon.stride)
            self._made[new] = True
        kw = combination.combine(self._table_kw, windows.step_kw, steps)
        leads = np.maximum(positions // horizon.stride - steps[:, None], 0)
        departures_kw = kw - windows.usual_kw(steps * horizon.stride)
        departures_kw = np.take_along_axis(departures_kw, np.minimum(leads, horizon.leads - 1), axis=1)
        return np.where(leads < horizon.leads, departures_kw, np.nan)


class ApplianceModel:
    """`past` is the timeline cut at the start of the training cycle. Only it is fitted on."""

    def __init__(
        self,
        name: str,
        timeline: Timeline,
        past: Timeline,
        store: ModelStore | None,
        settings: Mapping[str, Any],
    ) -> None:
        self._name, self._timeline, self._past, self._store = name, timeline, past, store
        self._budget = Budget(**settings.get(name, {}))
        self._key = f"{name}-{REVISION}-{fingerprint(f'{past.fingerprint} {self._budget}')}"
        self.version = self._key[:-24]
        self._mix = FitCache(store).get_or_fit(f"usual-{REVISION}-{past.fingerprint}", lambda: fit_mix(past))
        self._usual = Usual(timeline, self._mix)
        self._corrections: dict[Horizon, Corrections | None] = {}

    def predict(self, origins: Ints, anchors: Ints, positions: Ints, way: Way | None = None) -> Floats:
        """Return for each anchor its row of positions. The last row is the one that was asked for.

        `way` overrules the way of combining that validation chose.
        """
        corrections_kw = np.full(positions.shape, np.nan)
        for horizon in (HOUR, DAY):
            open_ = np.isnan(corrections_kw)
            wanted = open_[-1] & (positions[-1] < anchors[-1] + horizon.slots)
            if wanted.any() and (corrections := self._corrections_of(horizon)):
                corrections_kw[open_] = corrections.at(anchors, positions, way)[open_]
        return self._usual.kw(anchors, positions) + np.nan_to_num(corrections_kw)

    def choices(self) -> dict[str, dict[str, Any]]:
        fitted = {horizon.name: self._corrections_of(horizon) for horizon in (HOUR, DAY)}
        return {name: corrections.committee.choices() for name, corrections in fitted.items() if corrections}

    def _corrections_of(self, horizon: Horizon) -> Corrections | None:
        if horizon not in self._corrections:
            blob = stored_or_made(self._store, f"{self._key}-{horizon.name}", lambda: self._fit(horizon))
            self._corrections[horizon] = None
            if blob:
                committee = Committee.from_bytes(blob)
                windows = Windows(self._timeline, self._usual, horizon, committee.thresholds_kw)
                self._corrections[horizon] = Corrections(committee, windows)
        return self._corrections[horizon]

    def _fit(self, horizon: Horizon) -> bytes:
        committee = fit(self._name, self._past, self._usual, horizon, self._budget)
        return committee.as_bytes() if committee else b""
