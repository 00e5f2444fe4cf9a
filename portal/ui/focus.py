"""Which day a page is about, in which zone, and what counts as its present."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from buildings.portfolio.eras import Era, historic_eras, last_day_of
from buildings.portfolio.models import Building
from buildings.portfolio.zones import main_timezone, portfolio_clock
from buildings.schedules.capacity import Capacity, capacity_table, days_grid
from buildings.schedules.figures import kept_figures
from buildings.schedules.models import Schedule
from buildings.schedules.overview import Gate, next_gate
from forecasting.series.grid import Grid, floor_to_interval, local_day, local_midnight
from portal.ui.query import asked_day

DAY = timedelta(days=1)
WEEK = 7 * DAY


@dataclass(frozen=True)
class Focus:
    zone: str
    now: datetime
    clock: datetime  # The present or, for historic data, the end of its readings.
    latest_day: date
    day: date
    eras: list[Era] = field(default_factory=list)

    @property
    def is_historic(self) -> bool:
        return self.clock != self.now

    @property
    def is_latest(self) -> bool:
        return self.day == self.latest_day

    @property
    def until(self) -> datetime:
        """The moment that the page's figures are for."""
        return min(self.clock, local_midnight(self.day + DAY, self.zone))

    @property
    def last_24_hours(self) -> Grid:
        end = floor_to_interval(self.until, 60, self.zone)
        return Grid.spanning(end - DAY, end, 60)

    @property
    def previous_day(self) -> date:
        return self.day - DAY

    @property
    def next_day(self) -> date:
        return self.day + DAY

    @property
    def other_eras(self) -> list[Era]:
        """The historic buildings that this day does not show."""
        return [era for era in self.eras if abs(era.last_day - self.day) > WEEK]

    def next_gate(self, schedules: QuerySet[Schedule]) -> Gate | None:
        """Drafts of buildings whose readings ended long before stay open for ever, and are passed over."""
        return next_gate(schedules.filter(gate_at__gt=self.until), self.now)

    def week_ahead(self, schedules: QuerySet[Schedule]) -> Capacity:
        """Return the total from the day before to a week after. Of a replay, the past week matters as much."""
        first = self.day - (WEEK if self.is_historic else DAY)
        days = days_grid(schedules, first, self.day + WEEK, self.zone)
        # Buildings to the east run out of drafts before the last day ends, which would look like a drop.
        end = max(self.until, local_midnight(self.day, self.zone)) + WEEK
        return capacity_table(schedules, Grid.spanning(days.start, end, days.minutes), kept_figures).total()


def portfolio_focus(request: HttpRequest, buildings: QuerySet[Building]) -> Focus:
    now, zone, eras = timezone.now(), main_timezone(buildings), historic_eras(buildings)
    clock = portfolio_clock(buildings, now)
    latest_day = local_day(now, zone) if clock == now else eras[0].last_day
    return Focus(zone, now, clock, latest_day, asked_day(request) or latest_day, eras)


def building_focus(request: HttpRequest, building: Building) -> Focus:
    now, zone, ended = timezone.now(), building.timezone, building.historic_until
    latest_day = last_day_of(ended, zone) if ended else local_day(now, zone)
    return Focus(zone, now, building.clock(now), latest_day, asked_day(request) or latest_day)
