"""The portfolio's models for a backtest, fitted beforehand so that its sites can run side by side."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from typing import Any, Self

from forecasting.load.bands import ERROR_DAYS
from forecasting.load.history import History
from forecasting.load.peers.model import PeerModel, fit_peers
from forecasting.load.peers.terms import TERM_DAYS, Term, term_of
from forecasting.load.table import TableSettings

# A band rests on earlier forecasts, and an origin may lie a week before its days, with readings late.
_LOOK_BACK_DAYS = ERROR_DAYS + 10


@dataclass(frozen=True)
class PrefittedPeers:
    models: dict[Term, PeerModel | None]

    def __call__(self, term: Term, settings: TableSettings) -> PeerModel | None:
        return self.models.get(term)

    @classmethod
    def fit(
        cls,
        histories: Sequence[History],
        periods: Iterable[tuple[date, date]],
        settings: TableSettings,
        each: Callable[..., Iterable[Any]] = map,
    ) -> Self:
        """Fit all that forecasts of these periods of days need. `each` may be a parallel `map`."""
        unserved = {
            first + timedelta(days=day)
            for first, last in set(periods)
            for day in range(-_LOOK_BACK_DAYS, (last - first).days + 1)
        }
        models: dict[Term, PeerModel | None] = {}
        for days in TERM_DAYS:
            terms = sorted({term_of(day, days) for day in unserved} - set(models))
            models |= zip(terms, each(partial(fit_peers, histories, settings=settings), terms), strict=True)
            unserved = {day for day in unserved if models[term_of(day, days)] is None}
        return cls(models)
