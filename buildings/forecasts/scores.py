"""Scoring a meter's gate forecasts, and again when a day's readings or exclusions change."""

from datetime import date, datetime, timedelta

import numpy as np

from buildings.forecasts.models import DayScore, ForecastRun
from buildings.metering.models import Meter
from forecasting.load.history import History
from forecasting.series.grid import local_day
from forecasting.trust.spells import DailyErrors
from forecasting.trust.tally import Tally
from forecasting.trust.truth import Truth

REVIEWED = timedelta(days=182)  # Older scores are final, and are no evidence about the model.
SUMMARY_DAYS = 28
_DAY = timedelta(days=1)


class Scorecard:
    """The scores of days that have ended by `until`. Nothing is written until `save`.

    Where two programmes have gates for one day, the earlier gate's forecast is scored.
    """

    def __init__(self, meter: Meter, history: History, since: datetime, until: datetime) -> None:
        self._meter, self._until = meter, until
        self._timezone, self._truth = history.calendar.timezone, Truth(history)
        stored = meter.scores.filter(day__gte=local_day(since - REVIEWED, self._timezone), end__lte=until)
        self._scores = {score.day: score for score in stored.filter(hour_ahead=False)}
        self._changed: set[date] = set()
        for run in meter.forecasts.filter(pk__in=self._outdated_runs(since - REVIEWED)):
            self._score(run)

    def add(self, run: ForecastRun) -> None:
        """Take in a gate's run that is not stored yet."""
        known = self._scores.get(self._day_of(run.start, run.end))
        if run.end <= self._until and (known is None or run.origin < known.origin):
            self._score(run)

    def errors_at(self, moment: datetime) -> DailyErrors:
        """Return what the days that had ended by then say of the model."""
        last_day = local_day(moment, self._timezone) - _DAY
        tallies = {
            day: (score.modelled, score.persistence)
            for day, score in self._scores.items()
            if score.end <= moment
        }
        return DailyErrors.of(tallies, last_day - REVIEWED + _DAY, last_day)

    def latest(self) -> list[DayScore]:
        first_day = local_day(self._until, self._timezone) - SUMMARY_DAYS * _DAY
        return [score for day, score in self._scores.items() if day >= first_day and score.served.hours]

    def save(self) -> None:
        DayScore.objects.bulk_create(
            [self._scores[day] for day in sorted(self._changed)],
            update_conflicts=True,
            unique_fields=["meter", "day", "hour_ahead"],
            update_fields=["origin", "end", "model_version", "checksum", "served", "persistence", "modelled"],
        )

    def _outdated_runs(self, since: datetime) -> list[int]:
        runs = self._meter.forecasts.filter(at_gate=True, start__gte=since, end__lte=self._until)
        spans = runs.exclude(persistence_kw=np.empty(0)).order_by("-origin", "-start")
        earliest = {
            self._day_of(start, end): (pk, origin, self._truth.checksum(start, end))
            for pk, origin, start, end in spans.values_list("pk", "origin", "start", "end")
        }
        scored = {day: (score.origin, score.checksum) for day, score in self._scores.items()}
        return [
            pk for day, (pk, origin, checksum) in earliest.items() if scored.get(day) != (origin, checksum)
        ]

    def _day_of(self, start: datetime, end: datetime) -> date:
        """A programme's day may be in another zone than the building's."""
        return local_day(start + (end - start) / 2, self._timezone)

    def _score(self, run: ForecastRun) -> None:
        actual_kw = self._truth.actual_kw(run.grid)
        actual_kw[np.isnan(run.kw + run.persistence_kw)] = np.nan
        minutes, usual_kw = run.minutes, self._truth.usual_kw(run.end)
        served = Tally.of(actual_kw, run.kw, (run.p10_kw, run.p90_kw), minutes=minutes, usual_kw=usual_kw)
        modelled = Tally() if run.fallback_reason else served
        if len(run.shadow_kw):
            modelled = Tally.of(actual_kw, run.shadow_kw, minutes=minutes, usual_kw=usual_kw)
        day = self._day_of(run.start, run.end)
        self._changed.add(day)
        self._scores[day] = DayScore(
            meter=self._meter,
            day=day,
            origin=run.origin,
            end=run.end,
            model_version=run.model_version,
            checksum=self._truth.checksum(run.start, run.end),
            served=served,
            persistence=Tally.of(actual_kw, run.persistence_kw, minutes=minutes, usual_kw=usual_kw),
            modelled=modelled,
        )
