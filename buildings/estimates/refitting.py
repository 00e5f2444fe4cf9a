"""Bringing a building's fits up to date."""

from datetime import datetime, timedelta

from django.db import transaction

from buildings.estimates.meter import update_meter
from buildings.estimates.models import EstimateFit
from buildings.estimates.stored import can_estimate, offers_flexible_load, total_history
from buildings.metering.models import Meter
from buildings.metering.readings import drop_estimates, estimate_of, meters_of, readings_changed
from buildings.portfolio.models import Building
from forecasting.flexible.estimating import REFIT_DAYS, fit_days
from forecasting.flexible.fitting import TRAINING_DAYS, Doubt, Training, fit
from forecasting.series.grid import local_day, local_midnight

_DAY = timedelta(days=1)
_KEPT = 490 * _DAY  # More than a forecast learns from.
_SHOWN = REFIT_DAYS * _DAY  # Enough for the Data tab, where nothing is promised from the estimate.
_RECHECKED = _DAY  # A new fit does not rewrite the actual availability of days before this.


def changed_fits(building: Building, now: datetime) -> list[EstimateFit]:
    """Return, unsaved, the fits that are missing or whose data has changed."""
    meters, clock, zone = meters_of(building), building.clock(now), building.timezone
    if not can_estimate(meters):
        return []
    reach = _KEPT if offers_flexible_load(building) else _SHOWN
    start = min(max(meters[Meter.Kind.TOTAL].readings_start or clock, clock - reach), clock)
    days = fit_days(local_day(start, zone), local_day(clock, zone))
    history = total_history(building, local_midnight(days[0] - TRAINING_DAYS * _DAY, zone), clock)
    stored = dict(building.estimate_fits.values_list("first_day", "fingerprint"))
    trainings = (Training.before(day, history) for day in days)
    return [_fitted(building, each) for each in trainings if stored.get(each.first_day) != each.fingerprint]


@transaction.atomic
def save_fits(building: Building, fits: list[EstimateFit], now: datetime, *, notify: bool = True) -> None:
    building.lock()
    clock = building.clock(now)
    building.estimate_fits.filter(first_day__in=[each.first_day for each in fits]).delete()
    EstimateFit.objects.bulk_create(fits)
    building.estimate_fits.filter(first_day__lt=(clock - _KEPT - _SHOWN).date()).delete()
    since = local_midnight(fits[0].first_day, building.timezone) if fits else None
    derived, latest = estimate_of(building, Meter.Kind.FLEXIBLE), building.estimate_fits.last()
    if derived and latest and not latest.doubt and any(each.doubt for each in fits):
        drop_estimates(derived)  # A gap overwrites nothing, so the meter is filled afresh.
    if (changed := update_meter(building, since, now)) and notify:
        readings_changed.send(Meter, building=building, since=max(changed, clock - _RECHECKED), now=now)


def _fitted(building: Building, training: Training) -> EstimateFit:
    outcome = fit(training)
    return EstimateFit(
        building=building,
        first_day=training.first_day,
        fingerprint=training.fingerprint,
        day_count=training.day_count,
        parameters=None if isinstance(outcome, Doubt) else outcome.to_json(),
        doubt=outcome.value if isinstance(outcome, Doubt) else "",
    )
