"""Fitting the model on the days before a given one, or saying why that cannot be done."""

import hashlib
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from typing import Self

import numpy as np

from forecasting.flexible.change_points import Sample, best_hinges, significant_responses
from forecasting.flexible.hours import LAG_HOURS, SLOTS, Hours, normal_load_kw
from forecasting.flexible.model import ChangePointModel, Mode
from forecasting.load.history import History
from forecasting.series.grid import Flags, Floats, Ints

REVISION = 1  # Raise it when the method changes, so that stored fits are made again.
TRAINING_DAYS = 364
MIN_DAYS = 28
MIN_MODE_FREEDOM = 100  # Hours, less the levels that they have to set.
MIN_SPREAD_C = 1.0  # The standard deviation of the temperature, between hours that share a level.
MIN_EXPLAINED_SHARE = 0.1
# Hours are compared only with the same time of the week in the same four weeks. Otherwise winter's
# lighting and a school's summer holiday would pass for heating.
SEASON_DAYS = 28


class Doubt(StrEnum):
    NO_TEMPERATURES = "There are no temperatures for the days with load."
    TOO_LITTLE_DATA = f"It needs {MIN_DAYS} days of normal running with both load and temperature."
    STEADY_WEATHER = "The temperature has hardly changed from one day to the next."
    NO_RESPONSE = "The load does not follow the temperature closely enough."


@dataclass(frozen=True, eq=False)
class Training:
    """The usable hours before `first_day`."""

    first_day: date
    load_kw: Floats
    felt_c: dict[float, Floats]
    slots: Ints
    days: Ints
    lacks_temperatures: bool

    @classmethod
    def before(cls, first_day: date, history: History) -> Self:
        hours = Hours.of_days(history, first_day - timedelta(days=TRAINING_DAYS), TRAINING_DAYS)
        load_kw = normal_load_kw(history, hours.grid)
        has_load = ~np.isnan(load_kw) & ~hours.on_holiday  # Some are worked and some are not.
        usable = has_load & ~np.isnan(hours.felt_c[LAG_HOURS[0]])
        felt_c = {lag: temp_c[usable] for lag, temp_c in hours.felt_c.items()}
        lacks_temperatures = bool(has_load.any() and not usable.any())
        return cls(
            first_day, load_kw[usable], felt_c, hours.slots[usable], hours.days[usable], lacks_temperatures
        )

    @property
    def day_count(self) -> int:
        """Return how many days' worth there is."""
        return round(len(self.load_kw) / 24)

    @property
    def fingerprint(self) -> str:
        """Return a name for all that a fit depends on."""
        digest = hashlib.sha256(f"{REVISION} {self.lacks_temperatures}".encode())
        for array in (self.load_kw, self.felt_c[LAG_HOURS[0]], self.slots, self.days):
            digest.update(array.tobytes())
        return digest.hexdigest()

    @property
    def seasons(self) -> Ints:
        """Return 0 for the latest four weeks, 1 for those before, and so on."""
        return (TRAINING_DAYS - 1 - self.days) // SEASON_DAYS

    def sample(self, rows: Flags, lag_hours: float) -> Sample:
        _, groups = np.unique((self.seasons * SLOTS + self.slots)[rows], return_inverse=True)
        return Sample(self.load_kw[rows], self.felt_c[lag_hours][rows], groups, self.days[rows])


def fit(training: Training) -> ChangePointModel | Doubt:
    if training.lacks_temperatures:
        return Doubt.NO_TEMPERATURES
    if training.day_count < MIN_DAYS:
        return Doubt.TOO_LITTLE_DATA
    whole = training.sample(np.ones(len(training.slots), bool), LAG_HOURS[0])
    if whole.within_groups(whole.temp_c).std() < MIN_SPREAD_C:
        return Doubt.STEADY_WEATHER
    slots_by_mode = _slots_by_mode(training)
    rows = {name: np.isin(training.slots, slots) for name, slots in slots_by_mode.items()}
    lag_hours = max(
        LAG_HOURS, key=lambda lag: sum(best_hinges(training.sample(each, lag))[1] for each in rows.values())
    )
    modes = [
        _mode(name, slots, training.sample(rows[name], lag_hours)) for name, slots in slots_by_mode.items()
    ]
    if not any(mode.responses for mode in modes):
        return Doubt.NO_RESPONSE
    return ChangePointModel(lag_hours, modes, _base_kw(training, modes, lag_hours))


def _slots_by_mode(training: Training) -> dict[str, list[int]]:
    """Busy slots are those nearer to the week's high load than to its low."""
    import pandas as pd  # Every process loads this module, and few need pandas.

    usual_kw = pd.Series(training.load_kw).groupby(training.slots).median()
    busy = usual_kw.index[usual_kw > usual_kw.quantile([0.1, 0.9]).mean()].tolist()
    split = {"busy": busy, "quiet": [slot for slot in range(SLOTS) if slot not in busy]}
    rows = [np.isin(training.slots, slots) for slots in split.values()]
    if all(each.any() and training.sample(each, LAG_HOURS[0]).freedom >= MIN_MODE_FREEDOM for each in rows):
        return split
    return {"all": list(range(SLOTS))}


def _mode(name: str, slots: list[int], sample: Sample) -> Mode:
    responses, left_kw = significant_responses(sample)
    variation = float(np.square(sample.varying_kw).sum())
    explained_share = 1 - float(np.square(left_kw).sum()) / variation if responses else 0.0
    if explained_share < MIN_EXPLAINED_SHARE:
        responses, left_kw, explained_share = [], sample.varying_kw, 0.0
    scatter_kw = float(np.sqrt(np.square(left_kw).sum() / max(sample.freedom, 1)))
    return Mode(name, slots, responses, scatter_kw, explained_share, len(left_kw))


def _base_kw(training: Training, modes: list[Mode], lag_hours: float) -> list[float | None]:
    rest_kw = training.load_kw.copy()
    for mode in modes:
        rows = np.isin(training.slots, mode.slots)
        for response in mode.responses:
            rest_kw[rows] -= response.kw_and_variance(training.felt_c[lag_hours][rows])[0]
    import pandas as pd  # Every process loads this module, and few need pandas.

    by_season_kw = pd.Series(rest_kw).groupby([training.slots, training.seasons]).mean()
    latest_kw = by_season_kw.groupby(level=0).first().reindex(range(SLOTS))
    return [None if np.isnan(kw) else kw for kw in latest_kw.tolist()]
