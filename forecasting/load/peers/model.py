"""One fit across the portfolio, for every origin and lead."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from forecasting.load.cycles import Cycle
from forecasting.load.features import Features
from forecasting.load.history import History
from forecasting.load.peers.inputs import PeerInputs, Singles
from forecasting.load.peers.network import Network
from forecasting.load.peers.terms import Term
from forecasting.load.table import DayTable, Lead, TableSettings
from forecasting.series.grid import MINUTES_PER_DAY, local_midnight

REVISION = 4  # Raise it with any change to the inputs or the fit: it retires the stored models.
MAX_METERS = 60  # A larger portfolio is sampled.
MAX_ROWS = 300_000
MAX_ROWS_PER_METER = 14_000
MIN_METER_DAYS = 400  # With less than this over all meters, the ridge alone is as good.
TREE_ROW_SHARE = 0.25
TREE_WEIGHT = 0.3
WARM_UP_DAYS = 7  # Until then a meter has no profile to depart from.

Member = TypeVar("Member")


@dataclass(frozen=True, eq=False)
class PeerModel:
    version: str
    meters: int
    network: Network
    trees: Any

    def predict(self, inputs: Singles) -> tuple[Singles, Singles]:
        """Return the median and the spreads to the p10 and the p90, in the inputs' unit."""
        median, spreads = self.network.predict(inputs)
        return median + TREE_WEIGHT * (self.trees.predict(inputs).astype(np.float32) - median), spreads


PeerModels = Callable[[Term, TableSettings], PeerModel | None]


def no_peers(term: Term, settings: TableSettings) -> None:
    """Stand for a building that is forecast alone."""


def sampled(members: Sequence[Member]) -> list[Member]:
    """Return at most MAX_METERS, evenly spread."""
    count = min(len(members), MAX_METERS)
    return [members[position * len(members) // count] for position in range(count)]


def fit_peers(histories: Sequence[History], term: Term, settings: TableSettings) -> PeerModel | None:
    """Fit on what these meters had read before the term. None if that is too little."""
    training = term.training(settings.slot_minutes)
    histories = [history for history in histories if _days_read(history, training) > WARM_UP_DAYS]
    if sum(_days_read(history, training) - WARM_UP_DAYS for history in histories) < MIN_METER_DAYS:
        return None
    random = np.random.default_rng(term.first_day.toordinal())
    rows_per_meter = min(MAX_ROWS // len(histories), MAX_ROWS_PER_METER)
    examples, meter_days, meters = _Examples(rows_per_meter * len(histories)), 0.0, 0
    for history in histories:
        known_by = local_midnight(training.first_day, history.calendar.timezone)
        table = DayTable.build(history, training, settings, known_by)
        if days := table.days_with_data(WARM_UP_DAYS, table.training_days):
            for example in _examples(table, rows_per_meter, random):
                examples.add(*example)
            meter_days, meters = meter_days + days, meters + 1
    if meter_days < MIN_METER_DAYS:
        return None
    from sklearn.ensemble import HistGradientBoostingRegressor  # Slow to import, and often not needed.

    inputs, targets = examples.inputs[: examples.count], examples.targets[: examples.count]
    tree_rows = random.permutation(len(inputs))[: int(TREE_ROW_SHARE * len(inputs))]
    trees = HistGradientBoostingRegressor(
        loss="absolute_error",
        learning_rate=0.15,
        max_iter=60,
        min_samples_leaf=100,
        max_features=0.4,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    ).fit(inputs[tree_rows], targets[tree_rows])
    version = f"peers-{REVISION}-{hashlib.sha256(targets.tobytes()).hexdigest()[:8]}"
    return PeerModel(version, meters, Network.fit(inputs, targets, random), trees)


class _Examples:
    """Filled in place, since joining the pieces at the end would double a worker's peak memory."""

    def __init__(self, most: int) -> None:
        self.count = 0
        self.inputs, self.targets = np.empty((most, 0), np.float32), np.empty(most, np.float32)

    def add(self, inputs: Singles, targets: Singles) -> None:
        if not self.inputs.size:
            self.inputs = np.empty((len(self.targets), inputs.shape[1]), np.float32)
        rows = slice(self.count, self.count + len(targets))
        self.inputs[rows], self.targets[rows], self.count = inputs, targets, rows.stop


def _days_read(history: History, training: Cycle) -> float:
    timezone = history.calendar.timezone
    start, end = (local_midnight(day, timezone) for day in (training.first_training_day, training.first_day))
    return float(history.load_kw.overlapping(start, end).ended_by(end).minutes.sum() / MINUTES_PER_DAY)


def _examples(table: DayTable, rows: int, random: np.random.Generator) -> list[tuple[Singles, Singles]]:
    """Return inputs and targets from a few leads. Each meter draws its own, so that all are seen."""
    features = Features(table)
    peer_inputs = PeerInputs(features)
    cuts = (table.slots_per_hour * random.integers(24, size=3)).tolist()
    shares = {
        Lead(0, 0): 0.25,
        Lead(cuts[0] or table.slots_per_hour, 0): 0.15,
        Lead(cuts[1], 1): 0.35,
        Lead(cuts[2], int(random.integers(2, 9))): 0.25,
    }
    examples = []
    for lead, share in shares.items():
        design = features.design(lead)
        days, slots = np.nonzero(~np.isnan(design.target[WARM_UP_DAYS:]))
        drawn = random.permutation(len(days))[: int(share * rows)]
        days, slots = days[drawn] + WARM_UP_DAYS, slots[drawn]
        targets = design.target[days, slots] / peer_inputs.unit[days, 0]
        examples.append((peer_inputs.at(design, lead, days, slots), targets.astype(np.float32)))
    return examples
