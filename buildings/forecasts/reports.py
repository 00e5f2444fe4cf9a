"""Where each meter's forecasts stand, from stored results alone."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from django.db.models import QuerySet

from buildings.forecasts.models import DayScore, FallbackPeriod, Trust
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.portfolio.models import Building
from forecasting.trust.tally import Tally

MIN_DAYS = 7  # With fewer scored, being behind persistence or ahead of it is luck.
MIN_COVERAGE_PCT = 60  # The band is then missed twice as often as it should be.


class Status(StrEnum):
    """The worst comes first."""

    FALLBACK = "Fallback"
    DRIFTING = "Drifting"
    BEHIND = "Behind persistence"
    OVERCONFIDENT = "Band too narrow"
    SOUND = "Sound"
    UNPROVEN = "Too early to tell"


@dataclass(frozen=True)
class Report:
    meter: Meter
    trust: Trust | None  # None until its first forecast.
    fallback: FallbackPeriod | None

    @property
    def served(self) -> Tally:
        return self.trust.served if self.trust else Tally()

    @property
    def persistence(self) -> Tally:
        return self.trust.persistence if self.trust else Tally()

    @property
    def ratio(self) -> float:
        return self.served.ratio_to(self.persistence)

    @property
    def status(self) -> Status:
        if self.fallback:
            return Status.FALLBACK
        if self.trust and self.trust.drifting_since:
            return Status.DRIFTING
        if self.trust is None or self.trust.day_count < MIN_DAYS:
            return Status.UNPROVEN
        if self.ratio > 1:
            return Status.BEHIND
        return Status.OVERCONFIDENT if self.served.coverage_pct < MIN_COVERAGE_PCT else Status.SOUND

    @property
    def needs_attention(self) -> bool:
        return self.status not in (Status.SOUND, Status.UNPROVEN)


def reports(buildings: QuerySet[Building] | list[Building]) -> list[Report]:
    """Return a report for each load meter, the worst first."""
    meters = Meter.objects.filter(building__in=buildings, kind__in=LOAD_KINDS).exclude(readings_end=None)
    meters = meters.exclude(is_estimate=True, trust=None).select_related("building", "trust")
    periods = FallbackPeriod.objects.filter(ended_at=None, meter__building__in=buildings)
    fallbacks = {period.meter_id: period for period in periods}
    found = [Report(meter, getattr(meter, "trust", None), fallbacks.get(meter.pk)) for meter in meters]
    return sorted(found, key=_rank)


def scores_up_to(meter: Meter, last_day: date, days: int) -> list[DayScore]:
    """Return the days that could be scored, the oldest first."""
    scores = meter.scores.filter(hour_ahead=False, day__range=(last_day - timedelta(days=days - 1), last_day))
    return [score for score in scores if score.served.hours]


def _rank(report: Report) -> tuple[int, float, str]:
    ratio = 0.0 if math.isnan(report.ratio) else report.ratio
    return list(Status).index(report.status), -ratio, report.meter.building.name
