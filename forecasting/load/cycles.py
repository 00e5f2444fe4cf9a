"""When models are fitted. The calendar decides, so a backtest and a live job fit on the same days."""

from dataclasses import dataclass
from datetime import date, timedelta

from forecasting.load.history import History
from forecasting.series.grid import MINUTES_PER_DAY, local_midnight

TRAINING_DAYS = 448  # A year before each of the days whose errors set a band, and four weeks to settle.
LONGEST_CYCLE_DAYS = 28
Cadences = tuple[tuple[int, int], ...]  # Each is the days in a cycle, and the days of readings needed.
# A young history changes fast, so it is refitted more often.
_CADENCES = ((LONGEST_CYCLE_DAYS, 84), (7, 28))


@dataclass(frozen=True)
class Cycle:
    """The local days whose origins share one fit, which is made on the days before the first."""

    first_day: date
    days: int
    reach_days: int = TRAINING_DAYS

    @property
    def first_training_day(self) -> date:
        return self.first_day - timedelta(days=self.reach_days)


def cycle_of(
    day: date, history: History, reach_days: int = TRAINING_DAYS, cadences: Cadences = _CADENCES
) -> Cycle:
    timezone = history.calendar.timezone
    for days, needed_days in cadences:
        first_day = day - timedelta(days=(day.toordinal() - 1) % days)  # Day 1 was a Monday.
        cycle = Cycle(first_day, days, reach_days)
        start, end = (local_midnight(edge, timezone) for edge in (cycle.first_training_day, cycle.first_day))
        if (
            history.load_kw.overlapping(start, end).ended_by(end).minutes.sum()
            >= needed_days * MINUTES_PER_DAY
        ):
            return cycle
    return Cycle(day, 1, reach_days)
