"""From a model's rows of days by slots to one origin's forecast, with its band."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from forecasting.load.bands import ERROR_DAYS, band_offsets_kw, guided_offsets_kw, rescaled_kw
from forecasting.load.interface import Model, Prediction
from forecasting.load.table import NEAR_DAYS, DayTable, Lead
from forecasting.series.averages import or_else, shifted
from forecasting.series.calendars import DayKind
from forecasting.series.grid import Floats, Grid, Ints

UNTESTED_BAND_SHARE = 0.5  # Until errors are known, the band is this share of the load to either side.
_KEPT_VALUES = 4_000_000


@dataclass(frozen=True, eq=False)
class Outlook:
    kw: Floats
    p10_kw: Floats
    p90_kw: Floats
    past_errors_kw: Floats  # ERROR_DAYS rows, the last for the day before each interval's own.
    drivers_kw: dict[str, Floats]

    @classmethod
    def from_rows(cls, rows: Floats, drivers: Sequence[str] = ()) -> Self:
        errors_kw, drivers_kw = np.split(rows[3:], [ERROR_DAYS])
        return cls(rows[0], rows[1], rows[2], errors_kw, dict(zip(drivers, drivers_kw, strict=True)))

    @classmethod
    def blank(cls, count: int) -> Self:
        return cls.from_rows(np.full((3 + ERROR_DAYS, count), np.nan))

    @property
    def rows(self) -> Floats:
        return np.vstack([self.kw, self.p10_kw, self.p90_kw, self.past_errors_kw, *self.drivers_kw.values()])


class Outlooks:
    """One model on one table. A lead is predicted once, for all of the cycle's origins."""

    def __init__(self, table: DayTable, model: Model) -> None:
        self.model = model
        self._table = table
        self._working = table.labels.kinds == DayKind.WORKING
        self._by_lead: dict[Lead, tuple[Prediction, Floats]] = {}

    def at(self, end_of_data: int, grid: Grid) -> Outlook:
        """Forecast a grid of the table's step from the load before that position on the table's grid."""
        layout = self._table.layout
        # Whole hours only, or late data would call for a fit at every slot of the day.
        position = end_of_data - end_of_data % self._table.slots_per_hour or end_of_data
        day, cut = divmod(int(layout.cells[position]), layout.slots)
        target_days, slots = np.divmod(layout.cells_of(grid), layout.slots)
        if not grid.count:
            return Outlook.blank(0)
        wanted, of_interval = np.unique(target_days, return_inverse=True)
        days = [self._day(day, Lead(cut, max(target_day - day, 0))) for target_day in wanted.tolist()]
        # Far days have fewer drivers than near ones.
        zeros_kw = {driver: np.zeros(layout.slots) for outlook in days for driver in outlook.drivers_kw}
        tables = [replace(outlook, drivers_kw=zeros_kw | outlook.drivers_kw).rows for outlook in days]
        return Outlook.from_rows(np.stack(tables, axis=1)[:, of_interval, slots], list(zeros_kw))

    def _day(self, day: int, lead: Lead) -> Outlook:
        prediction, errors_kw = self._predictions(lead)
        kw = prediction.kw[day]
        past_days = day + lead.days - _ages_in_days(lead)
        known = (past_days >= lead.days) & (past_days < day)
        made_on = np.maximum(past_days - lead.days, 0)
        past_errors_kw = np.where(known[:, None], errors_kw[made_on], np.nan)
        like_days = self._working[np.maximum(past_days, 0)] == self._working[day + lead.days]
        offsets_kw = np.array(band_offsets_kw(past_errors_kw, like_days, self._table.slots_per_hour))
        if prediction.spreads_kw is not None:
            spreads_kw = prediction.spreads_kw[:, np.append(made_on, day)]
            offsets_kw = guided_offsets_kw(past_errors_kw, spreads_kw, offsets_kw)
            past_errors_kw = rescaled_kw(past_errors_kw, spreads_kw)
        untested_kw = UNTESTED_BAND_SHARE * np.abs(kw)
        rows = np.vstack([kw, kw + or_else(offsets_kw, np.array([-untested_kw, untested_kw]))])
        if lead.days == 0:  # An interval of several slots may have begun before the cut.
            rows[:, : lead.cut] = or_else(self._table.kw[day, : lead.cut], rows[:, : lead.cut])
        drivers_kw = {str(driver): part_kw[day] for driver, part_kw in prediction.drivers_kw.items()}
        return Outlook(rows[0], rows[1], rows[2], past_errors_kw, drivers_kw)

    def _predictions(self, lead: Lead) -> tuple[Prediction, Floats]:
        if lead not in self._by_lead:
            if len(self._by_lead) * self._table.kw.size > _KEPT_VALUES:
                self._by_lead.clear()
            prediction = self.model.predict(lead)
            errors_kw = shifted(self._table.kw, -lead.days) - prediction.kw
            if lead.days == 0:
                errors_kw[:, : lead.cut] = np.nan  # Those slots were already known.
            self._by_lead[lead] = prediction, errors_kw
        return self._by_lead[lead]


def _ages_in_days(lead: Lead) -> Ints:
    """Return how long before the forecast day lie those whose errors set its band, oldest first."""
    ages = np.arange(ERROR_DAYS, 0, -1)
    if lead.days <= NEAR_DAYS:
        return ages
    # Errors this far ahead run alike for weeks, so they are drawn from all the year. Each row keeps its weekday.
    return ages + 7 * (ages**2 // ERROR_DAYS)
