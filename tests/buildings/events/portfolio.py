"""Three offices, each with a reviewed generator of 50 kW, which is always less than its load."""

from dataclasses import replace

from buildings.events.calls import send_calls
from buildings.events.lifecycle import Order, create_event
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from buildings.portfolio.models import Programme
from buildings.schedules.planning import plan_and_save
from forecasting.programmes.presets import DEFAULT
from forecasting.series.intervals import IntervalSeries
from tests.factories import DAY, HOUR, NOW, make_building, office_load, run_jobs, send
from tests.snapshots import built_once

START = NOW + 5 * HOUR  # 14:00 in London.


@built_once
def make_offices(count=3, rated_kw=50, minutes=15):
    offices = [make_building(f"office-{letter}") for letter in "abcdef"[:count]]
    for office in offices:
        office.resources.update(rated_kw=rated_kw, reviewed_at=NOW)
        send(office, NOW - 24 * DAY, NOW, minutes=minutes)
        office.jobs.all().delete()
        plan_and_save(office, NOW, 1)
    return offices


def set_terms(**changes):
    terms = replace(DEFAULT, **changes).to_json()
    versions = Programme.default().terms_versions
    versions.create(number=versions.count() + 1, first_day=(NOW - 900 * DAY).date(), terms=terms, made_at=NOW)


def new_event(start=START, hours=2, target_kw=80, buildings=(), now=NOW, programme=None, **order):
    order = Order(start, start + hours * HOUR, target_kw, **order)
    return create_event(programme or Programme.default(), order, buildings, by=None, now=now)


def called_event(*args, now=NOW, **options):
    event = new_event(*args, now=now, **options)
    send_calls(event, by=None, now=now)
    return event


def states(event):
    return dict(event.calls.values_list("building__site", "state"))


def meter(building, until, cuts=()):
    """Send its readings up to then, less each (start, end, kW) of the cuts, and let the workers follow."""
    total = building.meters.get(kind="total")
    load = office_load(total.readings_end, until, minutes=total.minutes)
    kw = load.values.copy()
    for start, end, cut_kw in cuts:
        kw -= cut_kw * ((load.index >= start) & (load.index < end))
    readings = IntervalSeries(load.start_minutes, load.minutes, kw.clip(0))
    store_readings(building, {Meter.Kind.TOTAL: readings}, now=until)
    run_jobs(until)
