"""The same weekday last week: the fallback, and the yardstick for every model."""

from functools import cached_property

import numpy as np

from forecasting.load.interface import Aids, Prediction
from forecasting.load.profiles import LikeDays
from forecasting.load.table import DayTable, Lead
from forecasting.series.averages import latest_known, or_else
from forecasting.series.grid import Ints


class Persistence:
    """Each slot repeats its latest reading on the same weekday, where a holiday counts as a Sunday.

    Failing that, it repeats the latest on a day of the same kind, and then on any day.
    """

    version = "persistence-1"

    def __init__(self, table: DayTable, aids: Aids) -> None:
        self._table = table

    def predict(self, lead: Lead) -> Prediction:
        kw = self._table.kw
        days = len(kw)
        so_far_kw = np.where(np.arange(kw.shape[1]) < lead.cut, kw, np.nan)
        predicted_kw = np.full(kw.shape, np.nan)
        for labels, latest in self._sources:
            today_is_alike = (labels[:days] == labels[lead.days : lead.days + days])[:, None]
            latest_kw = or_else(np.where(today_is_alike, so_far_kw, np.nan), latest.ahead(lead.days))
            predicted_kw = or_else(predicted_kw, latest_kw)
        return Prediction(predicted_kw)

    @cached_property
    def _sources(self) -> list[tuple[Ints, LikeDays]]:
        labels = self._table.labels
        choices = (
            labels.like_weekdays,
            labels.kinds,
            np.minimum(labels.kinds, 1),
            np.zeros_like(labels.kinds),
        )
        return [(choice, LikeDays(self._table.kw, choice, latest_known)) for choice in choices]
