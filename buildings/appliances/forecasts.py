"""Bringing one appliance's forecasts, scores and cycles up to its building's present."""

from dataclasses import replace
from datetime import datetime, timedelta

from django.db.models import Q

from buildings.appliances.hour_scores import score_hours
from buildings.appliances.models import Rhythm
from buildings.appliances.reading import programme_of
from buildings.forecasts.appliances import DAY_AHEAD_MINUTES
from buildings.forecasts.fallback import track_fallback
from buildings.forecasts.history import load_appliance_history
from buildings.forecasts.models import ForecastRun, Trust
from buildings.forecasts.runs import drop_superseded, save_run
from buildings.forecasts.scores import REVIEWED, SUMMARY_DAYS, Scorecard
from buildings.forecasts.serving import run_of
from buildings.forecasts.store import ApplianceModelStore
from buildings.metering.models import Meter
from buildings.metering.samples import finest
from buildings.schedules.planning import DAYS_AHEAD, REPLAY_DAYS
from forecasting.appliances import duty
from forecasting.appliances.forecaster import ApplianceForecaster
from forecasting.load.history import History
from forecasting.load.models import PERSISTENCE
from forecasting.series.grid import Grid, floor_to_interval, local_day, local_midnight
from forecasting.trust.tally import Tally

HOUR_AHEAD_MINUTES = 5
HOUR_AHEAD_DAYS = 3  # Before today: they are replayed for new readings, and their runs are kept.
DAY_AHEAD_KEPT = timedelta(days=35)
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)


class Refresh:
    """Making it writes nothing, and `save` fits nothing. Gates and hours that were missed are caught up."""

    def __init__(self, meter: Meter, now: datetime) -> None:
        self._meter, self._now, self._store = meter, now, ApplianceModelStore(meter)
        self._clock, self._zone = meter.building.clock(now), meter.building.timezone
        assert meter.appliance
        self._model = meter.appliance.forecast_model
        today = local_day(self._clock, self._zone)
        self._first_hour = local_midnight(today - HOUR_AHEAD_DAYS * _DAY, self._zone)
        history = load_appliance_history(meter, self._clock - (REPLAY_DAYS + 8) * _DAY, self._clock)

        by_day = ApplianceForecaster(history, minutes=DAY_AHEAD_MINUTES, model=self._model, store=self._store)
        gates = [self._run(by_day, *each, at_gate=True) for each in self._missed_gates()]
        origin = floor_to_interval(self._clock, DAY_AHEAD_MINUTES, self._zone)
        self._week = by_day.forecast(origin, local_midnight(today + (DAYS_AHEAD + 1) * _DAY, self._zone))
        by_hour = ApplianceForecaster(
            history, minutes=HOUR_AHEAD_MINUTES, model=self._model, store=self._store
        )
        hours = [self._run(by_hour, at, at, at + _HOUR, at_gate=False) for at in self._missed_hours()]
        self._runs = [*gates, run_of(meter, self._week, at_gate=False), *hours]

        scored_kw = history.load_kw.overlapping(self._clock - 2 * DAY_AHEAD_KEPT, self._clock)
        scored = replace(history, load_kw=scored_kw)
        self._scorecard = Scorecard(meter, scored, self._clock, self._clock)
        for run in gates:
            self._scorecard.add(run)
        stored = meter.forecasts.filter(hour_ahead=True, origin__gte=self._first_hour)
        self._hour_scores = score_hours(meter, scored, [*stored, *hours], self._clock)
        self._rhythm = self._rhythm_of(history)
        self._rhythm.choices = by_day.choices(origin)

    def save(self) -> None:
        meter, now = self._meter, self._now
        meter.building.lock()
        # Otherwise its readings were taken back meanwhile, or a later job was quicker.
        same = Meter.objects.filter(pk=meter.pk, withdrawal_count=meter.withdrawal_count)
        if not same.exclude(rhythm__made_at__gt=now).exists() or meter.building.clock(now) < self._clock:
            return
        self._store.save(now)
        for run in self._runs:
            save_run(run, now)
        track_fallback(meter, self._week.fallback, self._week.origin)
        self._scorecard.save()
        meter.scores.filter(hour_ahead=True, day__in=[score.day for score in self._hour_scores]).delete()
        meter.scores.bulk_create(self._hour_scores)
        self._rhythm.save()
        self._update_trust()
        self._drop_old()

    def _missed_gates(self) -> list[tuple[datetime, datetime, datetime]]:
        """Return each one's origin, and the start and end of its day."""
        building, programme = self._meter.building, programme_of(self._meter.building)
        today = local_day(self._clock, programme.timezone_for(building))
        known = set(self._meter.forecasts.filter(at_gate=True).values_list("start", flat=True))
        days = [today + count * _DAY for count in range(-REPLAY_DAYS, DAYS_AHEAD + 1)]
        gates = [(programme.gate_of(day, building), programme.grid_of(day, building)) for day in days]
        return [
            (at, grid.start, grid.end)
            for at, grid in gates
            if self._has_begun(at) and grid.start not in known
        ]

    def _missed_hours(self) -> list[datetime]:
        """Return the whole hours, which are scored, and last the present."""
        known = set(self._meter.forecasts.filter(hour_ahead=True).values_list("origin", flat=True))
        grid = Grid.spanning(self._first_hour, self._clock, 60)
        present = floor_to_interval(self._clock, HOUR_AHEAD_MINUTES, self._zone)
        hours = map(grid.start_of, range(grid.count))
        return [*(at for at in hours if at not in known and at != present and self._has_begun(at)), present]

    def _has_begun(self, origin: datetime) -> bool:
        return self._meter.readings_start is not None and self._meter.readings_start < origin <= self._clock

    def _run(
        self,
        forecaster: ApplianceForecaster,
        origin: datetime,
        start: datetime,
        end: datetime,
        *,
        at_gate: bool,
    ) -> ForecastRun:
        run = run_of(self._meter, forecaster.forecast(origin, end, start=start), at_gate=at_gate)
        run.hour_ahead = not at_gate
        run.persistence_kw = forecaster.forecast(origin, end, start=start, model=PERSISTENCE).kw
        return run

    def _rhythm_of(self, history: History) -> Rhythm:
        clock = self._clock
        trace = finest(self._meter, clock - duty.HISTORY, clock)
        profile = duty.find_cycles(trace, clock, history.exclusions)
        rhythm = Rhythm(meter=self._meter, origin=clock, made_at=self._now, profile=profile.to_json())
        if ahead := duty.forecast_duty(trace, clock, history.exclusions):
            rhythm.origin, rhythm.on_seconds = ahead.start, ahead.on_seconds
            rhythm.on_kw, rhythm.off_kw = ahead.on_kw, ahead.off_kw
        return rhythm

    def _update_trust(self) -> None:
        days = self._scorecard.latest()
        first_day = local_day(self._clock, self._zone) - SUMMARY_DAYS * _DAY
        hours = list(self._meter.scores.filter(hour_ahead=True, day__gte=first_day))
        facts = {
            "judged_at": self._week.origin,
            "day_count": len(days),
            "served": Tally.total(score.served for score in days),
            "persistence": Tally.total(score.persistence for score in days),
            "modelled": Tally.total(score.modelled for score in days),
            "hour_served": Tally.total(score.served for score in hours),
            "hour_persistence": Tally.total(score.persistence for score in hours),
            "model": self._model,
            "model_version": self._week.model_version,
            "weather": self._week.weather.value,
        }
        Trust.objects.update_or_create(meter=self._meter, defaults=facts)

    def _drop_old(self) -> None:
        meter, clock = self._meter, self._clock
        drop_superseded(meter, self._zone)
        by_hour = meter.forecasts.filter(hour_ahead=True, origin__lt=self._runs[-1].origin)
        spent = [
            pk
            for pk, origin in by_hour.values_list("pk", "origin")
            if origin < self._first_hour or origin != floor_to_interval(origin, 60, self._zone)
        ]
        meter.forecasts.filter(Q(pk__in=spent) | Q(origin__lt=clock - DAY_AHEAD_KEPT)).delete()
        meter.scores.filter(end__lt=clock - REVIEWED).delete()
        meter.fallback_periods.filter(ended_at__lt=clock - REVIEWED).delete()
