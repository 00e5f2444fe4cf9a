"""An office whose lights and fans shed known kW, with test days behind it and a fitted advisor."""

from datetime import timedelta

import numpy as np

from buildings.advice import triggers
from buildings.advice.fitting import make_fit, save_fit
from buildings.advice.trials import Wish, offer, take_up
from buildings.jobs.models import Job
from buildings.jobs.queue import start_minute
from buildings.jobs.runner import run_job
from buildings.metering.comfort import conditions_of, keep_table
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from forecasting.control.comfort import ComfortTable
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries
from tests.event_factories import make_event
from tests.factories import DAY, HOUR, NOW, make_building, office_load
from tests.snapshots import built_once

MINUTES = 30
STEP = timedelta(minutes=MINUTES)
START = NOW + 4 * HOUR  # 13:00 in London.
KW_PER_POINT = {"lights": 0.8, "fans": 0.5}  # Both usually stand at 100, and may go down to 60.
MOST_KW = 52
_KINDS = [triggers.FIT, triggers.ADVISE, triggers.ANSWER, triggers.NOTE_APPLIED, triggers.SHED]


def declared_office():
    building = make_building("tower", flexible=True)
    for column in KW_PER_POINT:
        building.controls.create(name=column.title(), column=column, unit="%", low=60, high=100)
    building.zones.create(name="Hall", column="hall_c", low_c=20, high_c=26)
    keep_table(
        ComfortTable(conditions_of(building), (14.0, 24.0, 34.0), (-3.0, 0.0, 3.0), (99.0, 5.0, 99.0)), NOW
    )
    return building


@built_once
def fitted_office():
    building, first = declared_office(), (NOW - 26 * DAY).date()
    wish = Wish(first, 9 * 60, 18 * 60, [control.pk for control in building.controls.all()])
    take_up(building, offer(building, wish, MINUTES), by=None, now=NOW - 27 * DAY)
    send(building, NOW - 28 * DAY, NOW)
    save_fit(building, make_fit(building, NOW), NOW)
    Job.objects.all().delete()
    return building


def send(building, start, end, *, strength=1.0, temp_c=20.0):
    """Send what its meters read if it holds its test days and follows the advice."""
    grid, controls = Grid.spanning(start, end, MINUTES), list(building.controls.all())
    values = {control.pk: np.full(grid.count, 100.0) for control in controls}
    for move in (move for day in building.trial_days.all() for move in day.moves):
        values[move["id"]][grid.start_minutes >= move["at"]] = move["value"] or 100
    for each in building.recommendations.all():
        for point in each.set_points:
            values[point["id"]][grid.touched_by([(each.start, each.end)])] = point["value"]
    cuts = {control.column: 100 - values[control.pk] for control in controls}
    usual_kw = office_load(start, end, minutes=MINUTES).values
    series = {
        Meter.Kind.TOTAL: usual_kw - strength * sum(KW_PER_POINT[name] * cuts[name] for name in cuts),
        Meter.Kind.TEMPERATURE: temp_c + np.sin(grid.start_minutes / 700),
        building.zones.get(): 23 + 0.04 * cuts["fans"] + 0.01 * np.sin(grid.start_minutes),
        **{control: values[control.pk] for control in controls},
    }
    store_readings(
        building, {key: IntervalSeries.on_grid(grid, each) for key, each in series.items()}, now=end
    )


def work(now, *also):
    """Do the advice's own jobs, and those of the kinds given."""
    while job := Job.objects.filter(state="queued", kind__in=[*_KINDS, *also]).order_by("pk").first():
        run_job(job.pk, lambda: now)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error


def tick(now, *also):
    start_minute(now)
    work(now, triggers.WATCH, *also)


def called(building, target_kw=30.0, start=START, **fields):
    event = make_event(
        [building], start, now=NOW, target_kw=target_kw, **{"ramp_start": start - STEP} | fields
    )
    work(NOW)
    return event


def live_until(building, until, *also, **response):
    """Send each step's readings and let the workers follow. The quiet hours before the ramp go in one piece."""
    now = building.meters.get(kind="total").readings_end
    while now < until:
        end = max(now + STEP, START - STEP)
        send(building, now, end, **response)
        tick(now := end, *also)


def shed_kw(set_points):
    return sum(KW_PER_POINT[point["name"].lower()] * (100 - point["value"]) for point in set_points)
