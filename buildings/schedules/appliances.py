"""The appliances' resource: what the flexible ones can give together, from forecasts or from readings."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Self

import numpy as np

from buildings.forecasts.checks import believable
from buildings.metering import blocks
from buildings.portfolio.models import Appliance, Building, Resource
from forecasting.appliances.flexibility.joint import Contribution, joint_outcomes_kw, metered_sum_kw
from forecasting.appliances.flexibility.offers import shares_of
from forecasting.capacity.regridding import regridded
from forecasting.series.grid import Floats, Grid, to_minute
from forecasting.series.intervals import IntervalSeries

if TYPE_CHECKING:  # Monitoring must not load the models.
    from buildings.forecasts.appliances import Offered

_NAMED = 5


class Fleet:
    """A building's flexible appliances as they stand."""

    def __init__(
        self, building: Building, resource: Resource, appliances: list[Appliance] | None = None
    ) -> None:
        self.resource, self._timezone = resource, building.timezone
        self._appliances = _flexible_in([building.pk]) if appliances is None else appliances

    @classmethod
    def of_each(cls, resources: Sequence[Resource]) -> dict[int, Self]:
        """Return them by resource id, in one query."""
        by_building = defaultdict(list)
        for appliance in _flexible_in([each.building_id for each in resources]):
            by_building[appliance.building_id].append(appliance)
        return {each.pk: cls(each.building, each, by_building[each.building_id]) for each in resources}

    def outcomes_kw(self, offered: "Offered", grid: Grid) -> Floats:
        """Return the rows of `joint_outcomes_kw`."""
        contributions = []
        for appliance in self._appliances:
            if made := offered.forecasts.get(appliance.pk):
                shares = self._shares(appliance, grid)
                band_kw = regridded(np.array([made.p10_kw, made.kw, made.p90_kw]), made.grid, grid)
                errors_kw = regridded(made.past_errors_kw, made.grid, grid)
                contributions.append(Contribution(shares * band_kw, shares * errors_kw))
        return joint_outcomes_kw(contributions, grid.count)

    def readings(self, start: datetime, end: datetime) -> dict[Appliance, IntervalSeries]:
        """Leave out those in the wrong unit, and those that are yet to be checked for it."""
        return {
            each: believable(blocks.read(each.meter, start, end).ended_by(end), each)
            for each in self._appliances
            if _is_checked(each) and not each.meter.last_check.is_misread
        }

    def metered_kw(self, readings: dict[Appliance, IntervalSeries], grid: Grid) -> Floats:
        """Nobody waits for the readings of one that is doubted, since it promises nothing."""
        metered_kw, usual_kw = (
            np.full((len(readings), grid.count), np.nan),
            np.zeros((len(readings), grid.count)),
        )
        for row, (appliance, series) in enumerate(readings.items()):
            shares, check = self._shares(appliance, grid), appliance.meter.last_check
            if series:
                complete = grid.start_minutes + grid.minutes <= to_minute(series.end)
                metered_kw[row] = np.where(complete, shares * series.mean_over(grid), np.nan)
            usual_kw[row] = 0 if check.is_doubted else shares * check.usual_kw
        return metered_sum_kw(metered_kw, usual_kw)

    def lasting_share(self, grid: Grid, call_minutes: int) -> Floats:
        """Return what is left of their availability in a call of another length than the programme's."""
        scheduled_kw, lasting_kw = np.zeros((2, grid.count))
        for each in self._appliances:
            if _is_checked(each) and not (check := each.meter.last_check).is_doubted:
                scheduled_kw += check.usual_kw * self._shares(each, grid)
                lasting_kw += check.usual_kw * shares_of(each.limits, grid, self._timezone, call_minutes)
        return np.minimum(
            np.divide(lasting_kw, scheduled_kw, np.zeros(grid.count), where=scheduled_kw > 0), 1
        )

    def _shares(self, appliance: Appliance, grid: Grid) -> Floats:
        return shares_of(appliance.limits, grid, self._timezone, self.resource.programme.call_minutes)


def caveat_of(offered: "Offered") -> str:
    left_out = _listed([f"{name} ({reason})" for name, reason in offered.left_out.items()])
    if not offered.forecasts:
        return (
            f"Nothing is promised: {f'it leaves out {left_out}' if left_out else 'no appliance is flexible'}."
        )
    sentences = [f"It leaves out {left_out}."] if left_out else []
    if count := sum(forecast.fallback is not None for forecast in offered.forecasts.values()):
        sentences.append(f"Persistence serves for {count} of the {len(offered.forecasts)} that count.")
    return " ".join(sentences)


def _flexible_in(building_ids: list[int]) -> list[Appliance]:
    return list(
        Appliance.objects.filter(building__in=building_ids).flexible().select_related("meter__last_check")
    )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")


def _is_checked(appliance: Appliance) -> bool:
    return hasattr(appliance, "meter") and hasattr(appliance.meter, "last_check")
