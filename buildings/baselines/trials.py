"""Which baseline suits a building: every method on the same placebo events."""

import time
from dataclasses import replace
from datetime import datetime

import numpy as np
from django.db import transaction

from buildings.baselines.models import Trial, TrialEntry
from buildings.baselines.parameters import current_methods, method_with
from buildings.baselines.placebos import Design, placebo_events
from buildings.baselines.reach import history_days
from buildings.baselines.records import record_of
from buildings.baselines.turns import GAVE_UP, take_a_turn
from buildings.baselines.working import parameters_of
from buildings.jobs.kinds import Save
from buildings.portfolio.models import Building, Programme
from buildings.programmes.in_force import terms_on
from forecasting.baselines.case import Case
from forecasting.baselines.matching import Rule
from forecasting.baselines.record import Record
from forecasting.baselines.result import Method, NoBaseline
from forecasting.series.grid import Floats, Grid, local_day, to_minute
from forecasting.series.intervals import IntervalSeries

TRY = "try-baselines"
TURN_SECONDS = 10.0  # A slow method stops after this long, and goes on in its next turn.


def programme_rules(building: Building, now: datetime) -> dict[Programme, Rule]:
    """Return the rule that each of the building's programmes pays on today."""
    programmes = Programme.objects.filter(resources__building=building, resources__retired_at=None).distinct()
    return {
        programme: terms_on(programme, local_day(now, programme.timezone or building.timezone)).terms.baseline
        for programme in programmes.order_by("pk")
    }


def request_trial(building: Building, design: Design, *, now: datetime) -> Trial:
    """Raise InputError with too few ordinary days. A programme's rule that is no method's is tried too."""
    events, methods = placebo_events(building, design, now), current_methods()
    for programme, rule in programme_rules(building, now).items():
        if rule not in methods.values():
            methods = {f"programme-{programme.pk}": rule} | methods
    metered_kw = np.concatenate(list(events.values()))
    with transaction.atomic():
        building.lock()
        Trial.objects.filter(building=building).delete()
        trial = Trial.objects.create(
            building=building,
            start_minutes=[to_minute(start) for start in events],
            hours=design.hours,
            metered_kw=metered_kw,
            asked_at=now,
        )
        unknown_kw = np.full(len(metered_kw), np.nan)
        TrialEntry.objects.bulk_create(
            TrialEntry(trial=trial, method=name, parameters=parameters_of(method), kw=unknown_kw)
            for name, method in methods.items()
        )
        take_a_turn(TRY, building, now)
    return trial


def advance_trial(building: Building, now: datetime, *, gives_up: bool) -> Save:
    """Take the first method that has events left."""
    trial = Trial.objects.filter(building=building).first()
    if trial is None:
        return lambda: None
    unfinished = trial.entries.filter(done_count__lt=len(trial.start_minutes))
    if (entry := unfinished.first()) is None:
        return lambda: None
    as_found = unfinished.filter(pk=entry.pk, done_count=entry.done_count)
    if gives_up:
        entry.done_count, entry.reason = len(trial.start_minutes), GAVE_UP
    else:
        _try_for_a_turn(trial, entry)

    def save() -> None:
        as_found.update(kw=entry.kw, done_count=entry.done_count, reason=entry.reason)
        if unfinished.exists():
            take_a_turn(TRY, building, now)

    return save


def _try_for_a_turn(trial: Trial, entry: TrialEntry) -> None:
    deadline = time.monotonic() + TURN_SECONDS
    method, grids = method_with(entry.method, entry.parameters), trial.grids
    days = history_days(method, is_working_day=False) + (grids[-1].start - grids[0].start).days + 1
    record = record_of([trial.building], (grids[-1].start, grids[-1].end), days, now=trial.asked_at)
    kw = entry.kw.reshape(len(grids), -1).copy()
    for row in range(entry.done_count, len(grids)):
        try:
            kw[row] = _hourly_baseline_kw(record, grids[row], method)
        except NoBaseline as reason:
            entry.reason = str(reason)
        entry.done_count += 1
        if time.monotonic() >= deadline:
            break
    entry.kw = kw.ravel()


def _hourly_baseline_kw(record: Record, hours: Grid, method: Method) -> Floats:
    """Each placebo is an ordinary day to the others, as it was in fact."""
    placebo = hours.start, hours.end
    earlier = (event for event in record.events if event[1] <= hours.start)
    case = Case.of(replace(record, events=(*earlier, placebo)), placebo)
    return IntervalSeries.on_grid(case.grid, method(case).kw).mean_over(hours, min_coverage=1)
