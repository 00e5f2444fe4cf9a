"""Chen et al. (2017): support vector regression on the time of day and the temperature of the hours before."""

from dataclasses import asdict, dataclass, replace
from itertools import product

import numpy as np

from forecasting.baselines.case import Case
from forecasting.baselines.learnt.history import History, at
from forecasting.baselines.learnt.like_days import LikeDays, LikeDaySettings
from forecasting.baselines.learnt.settings import setting
from forecasting.baselines.result import Baseline
from forecasting.series.averages import or_else, row_means
from forecasting.series.grid import Flags, Floats

WIDTHS_HOURS, WIDTHS_C, PENALTIES = (3.0, 6.0), (6.0, 15.0, 40.0), (1.0, 8.0)


@dataclass(frozen=True)
class Choice:
    lag_hours: int
    width_hours: float = 6.0  # Of the radial kernel, along each input.
    width_c: float = 15.0
    penalty: float = 8.0  # The paper's C.


@dataclass(frozen=True, kw_only=True)
class Svr(LikeDaySettings):
    min_lag_hours: int = setting(0, 0, 6)
    max_lag_hours: int = setting(6, 0, 6)
    validation_days: int = setting(5, 1, 20)
    epsilon: float = setting(0.05, 0, 1)  # In standard deviations of load.

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_order("min_lag_hours", "max_lag_hours")

    def __call__(self, case: Case) -> Baseline:
        history = History.of(case)
        like = LikeDays.of(history, self)
        rows = _Rows(history, like, self.epsilon)
        lags = range(self.min_lag_hours, self.max_lag_hours + 1)
        errors_kw = {lag: rows.error_kw(Choice(lag), self.validation_days) for lag in lags}
        start = Choice(min(lags, key=errors_kw.__getitem__))
        choices = [
            replace(start, width_hours=hours, width_c=degrees, penalty=penalty)
            for hours, degrees, penalty in product(WIDTHS_HOURS, WIDTHS_C, PENALTIES)
        ]
        best = min(choices, key=lambda choice: rows.error_kw(choice, self.validation_days))
        details = asdict(best) | {"error_kw_by_lag_hours": {str(lag): kw for lag, kw in errors_kw.items()}}
        predicted_kw = rows.predict(best, rows.known, -1)
        return history.baseline(
            predicted_kw, rows.cells[rows.known], like.skipped, details, like.warnings(self)
        )


class _Rows:
    """The like days and, last, the event's own, whose morning is known."""

    def __init__(self, history: History, like: LikeDays, epsilon: float) -> None:
        self.columns = np.arange(like.cells.shape[1])
        self.cells = np.vstack([like.cells, history.case.day * history.blocks + self.columns])
        self.kw = at(history.kw, self.cells)
        self.known = ~np.isnan(self.kw + at(like.temp_c, self.cells))
        self.like, self.per_hour, self.epsilon = like, history.per_hour, epsilon

    def error_kw(self, choice: Choice, days: int) -> float:
        """Return the mean absolute error in the event's hours of the last days, each held out as the event's is."""
        hourly = self.known & (self.columns % self.per_hour == 0)  # Enough to choose by, and much faster.
        event_columns, errors_kw = self.like.event_columns, []
        for day in range(len(self.like.cells))[-days:]:
            hidden = (self.cells >= self.cells[day, event_columns[0]]) & (self.cells <= self.cells[day, -1])
            errors_kw.append(self.predict(choice, hourly & ~hidden, day) - self.kw[day, event_columns])
        return float(np.nanmean(np.abs(errors_kw)))

    def predict(self, choice: Choice, learn: Flags, day: int) -> Floats:
        from sklearn.svm import SVR  # Slow to import.

        temp_c = self._trailing_c(choice.lag_hours)
        hours = np.broadcast_to(self.columns / self.per_hour, temp_c.shape)
        inputs = np.stack([hours / choice.width_hours, temp_c / choice.width_c], axis=-1)
        mean_kw, spread_kw = self.kw[self.known].mean(), self.kw[self.known].std() or 1.0
        model = SVR(gamma=1.0, C=choice.penalty, epsilon=self.epsilon, tol=0.01)
        model.fit(inputs[learn], (self.kw[learn] - mean_kw) / spread_kw)
        asked = inputs[day, self.like.event_columns]
        predicted = model.predict(np.nan_to_num(asked))
        return np.where(np.isnan(asked).any(axis=1), np.nan, mean_kw + spread_kw * predicted)

    def _trailing_c(self, hours: int) -> Floats:
        """Return the mean over the hours before each cell; its own temperature with none, or none known."""
        now_c = at(self.like.temp_c, self.cells)
        before = self.cells[..., None] - np.arange(1, hours * self.per_hour + 1)
        return or_else(row_means(at(self.like.temp_c, before)), now_c)
