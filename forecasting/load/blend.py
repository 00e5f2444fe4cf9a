"""The default model: a building's own ridge, averaged with what the portfolio's model makes of it."""

from datetime import timedelta
from functools import cached_property
from itertools import groupby

import numpy as np

from forecasting.load.features import Driver
from forecasting.load.interface import Aids, Prediction
from forecasting.load.peers.inputs import PeerInputs
from forecasting.load.peers.model import PeerModel
from forecasting.load.peers.terms import serving
from forecasting.load.ridge import Ridge
from forecasting.load.table import NEAR_DAYS, DayTable, Lead

OWN_WEIGHT = 0.62  # Of the ridge, with an endless history.
YOUNG_DAYS = 60  # With a history this short, the ridge has half that weight.


class Blend:
    """Where the portfolio is too young for a model of its own, this is the ridge alone."""

    def __init__(self, table: DayTable, aids: Aids) -> None:
        self._table, self._peers = table, aids.peers
        self._ridge = Ridge(table, aids)

    @property
    def version(self) -> str:
        peers = self._peers_on(self._table.training_days)
        return f"{self._ridge.version}+{peers.version}" if peers else self._ridge.version

    def predict(self, lead: Lead) -> Prediction:
        if lead.days > NEAR_DAYS:
            return self._ridge.predict(lead)
        design = self._ridge.features.design(lead)
        own = self._ridge.predict_from(design, lead)
        kw, spreads_kw = own.kw.copy(), np.full((2, *own.kw.shape), np.nan)
        wanted = np.flatnonzero(~np.isnan(kw[: self._table.origin_days]).all(axis=1)).tolist()
        for peers, group in groupby(wanted, key=self._peers_on):
            if peers is None:
                continue
            rows, slots = np.array(list(group)), kw.shape[1]
            cells = np.repeat(rows, slots), np.tile(np.arange(slots), len(rows))
            median, spreads = peers.predict(self._inputs.at(design, lead, *cells))
            unit_kw = self._inputs.unit_kw[rows]
            peers_kw = design.profile_kw[rows] + unit_kw * median.reshape(-1, slots)
            kw[rows] += self._peer_weight * (peers_kw - kw[rows])
            spreads_kw[:, rows] = unit_kw * spreads.T.reshape(2, -1, slots)
        drivers_kw = {**own.drivers_kw, Driver.OTHER_BUILDINGS: kw - own.kw} if own.drivers_kw else {}
        return Prediction(kw, spreads_kw, drivers_kw)

    def _peers_on(self, row: int) -> PeerModel | None:
        return serving(
            self._table.layout.first_day + timedelta(days=row),
            lambda term: self._peers(term, self._table.settings),
        )

    @cached_property
    def _inputs(self) -> PeerInputs:
        return PeerInputs(self._ridge.features)

    @cached_property
    def _peer_weight(self) -> float:
        days = self._table.days_with_data(0, self._table.training_days)
        return 1 - OWN_WEIGHT * days / (days + YOUNG_DAYS)
