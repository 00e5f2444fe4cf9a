"""What sets off an estimate or a fit."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction

from buildings.estimates.meter import update_meter
from buildings.estimates.models import NextFit
from buildings.estimates.refitting import changed_fits, save_fits
from buildings.estimates.stored import can_estimate, offers_flexible_load
from buildings.jobs.models import Job
from buildings.jobs.queue import enqueue
from buildings.metering.models import Exclusion, Meter
from buildings.metering.readings import drop_estimates, estimate_of, meters_of
from buildings.portfolio.models import Building, Resource
from forecasting.flexible.estimating import REFIT_DAYS, fit_day_of
from forecasting.series.grid import local_day, local_midnight

FIT, CHECK = "estimate", "check estimates"
MOST_WAITING = 20  # All fits fall due on one night, and a gate must not queue behind them.


def on_readings_stored(building: Building, since: datetime, now: datetime, notify: bool, **_: Any) -> None:
    meters = meters_of(building)
    if Meter.Kind.TEMPERATURE not in meters and Meter.Kind.FLEXIBLE not in meters:
        return
    update_meter(building, since, now)
    fitted_until = local_midnight(
        fit_day_of(local_day(building.clock(now), building.timezone)), building.timezone
    )
    if not can_estimate(meters) or (since >= fitted_until and not building.is_historic):
        return
    NextFit.objects.filter(building=building).delete()
    if not offers_flexible_load(building):
        return
    if notify:
        request_fit(building, now)  # Ahead of the plan that these readings set off.
    else:  # An import, which schedules the building next and has no worker to wait for.
        transaction.on_commit(
            lambda: save_fits(building, changed_fits(building, now), now, notify=False), robust=True
        )


def start_afresh(building: Building, now: datetime) -> None:
    """Call this once readings are taken back: a gap overwrites nothing, so their estimates would stay."""
    if derived := estimate_of(building, Meter.Kind.FLEXIBLE):
        drop_estimates(derived)
    fits = building.estimate_fits.all()
    if can_estimate(meters_of(building)):
        fits = fits.filter(first_day__gt=local_day(building.clock(now), building.timezone))
    fits.delete()
    NextFit.objects.filter(building=building).delete()
    update_meter(building, None, now)


def on_building_saved(instance: Building, update_fields: frozenset[str] | None, **_: Any) -> None:
    if update_fields != {"historic_until"}:  # Readings save that.
        NextFit.objects.filter(building=instance).delete()


def on_part_changed(instance: Resource | Exclusion, **_: Any) -> None:
    # An event calls `look_again_at`, for all of its own at once.
    if instance.kind not in Exclusion.OF_EVENTS:
        look_again_at([instance.building_id])


def look_again_at(building_ids: Collection[int]) -> None:
    """Have the next check see whether these buildings' fits still hold."""
    NextFit.objects.filter(building__in=building_ids).delete()


def request_fit(building: Building, now: datetime) -> None:
    """Call this before asking for a plan, where the plan should have the estimate."""
    if can_estimate(meters_of(building)):
        _enqueue(building, now)


def request_due_fits(now: datetime) -> None:
    sub_metered = Meter.objects.filter(kind=Meter.Kind.FLEXIBLE, is_estimate=False).exclude(readings_end=None)
    due = Building.objects.filter(meters__kind=Meter.Kind.TEMPERATURE).filter(meters__kind=Meter.Kind.TOTAL)
    due = (
        due.filter(archived_at=None)
        .exclude(pk__in=sub_metered.values("building"))
        .exclude(next_estimate_fit__due_at__gt=now)
        .distinct()
    )
    room = MOST_WAITING - Job.objects.filter(kind=FIT, state=Job.State.QUEUED).count()
    for building in due[: max(room, 0)]:
        _enqueue(building, now)


def _enqueue(building: Building, now: datetime) -> None:
    # Noted now, and not with the results, so that a change made while the job runs brings another.
    next_day = fit_day_of(local_day(now, building.timezone)) + timedelta(days=REFIT_DAYS)
    NextFit.objects.update_or_create(
        building=building, defaults={"due_at": local_midnight(next_day, building.timezone)}
    )
    enqueue(FIT, now=now, building=building)
