"""Learning a building's advisor. Only the models worker imports this, since it brings in scikit-learn."""

from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any, cast

from django.db.models import Max, Min, Q

from buildings.advice.cache import key_of, packed
from buildings.advice.figures import known
from buildings.advice.models import Fit, Preferences
from buildings.advice.steps import STEPS_MINUTES, step_minutes_of
from buildings.metering.models import Exclusion, Meter
from buildings.metering.plant import history_of, plant_of
from buildings.portfolio.models import Building, Resource
from forecasting.control.advisor import TooLittleVariation
from forecasting.control.evidence import Evidence
from forecasting.control.history import History
from forecasting.control.learning import learn
from forecasting.control.model import Method
from forecasting.control.plant import NoAdvice
from forecasting.control.variation import Variation
from forecasting.series.grid import Grid, floor_to_interval

LONGEST_HISTORY = timedelta(days=400)  # Enough to reach last year's tests in this season.


def make_fit(building: Building, now: datetime) -> Fit | None:
    """Do the learning, and write nothing. A building without controls has no fit."""
    key, ids = key_of(building), list(building.controls.values_list("pk", flat=True))
    if not ids:
        return None
    clock, method = building.clock(now), Preferences.of(building).method
    minutes = step_minutes_of(building)
    fit = Fit(building=building, method=method, minutes=minutes or 60, learnt_until=clock, fitted_at=now)
    try:
        history = _history(building, minutes, clock)
        advisor = learn(history, plant_of(building), cast(Method, method))
    except TooLittleVariation as lack:
        fit.reason, fit.variations = str(lack), _variations(ids, lack.variations)
    except NoAdvice as reason:
        fit.reason = str(reason)
    else:
        fit.blob, fit.evidence = packed(key, advisor), _evidence(advisor.evidence)
        fit.variations = _variations(ids, advisor.variations)
    return fit


def save_fit(building: Building, fit: Fit | None, now: datetime) -> None:
    building.lock()
    held = Fit.objects.filter(building=building)
    if not held.filter(fitted_at__gt=now).exists():
        held.delete()
        if fit:
            fit.save()


def _history(building: Building, minutes: int | None, clock: datetime) -> History:
    if minutes is None:
        raise NoAdvice(
            f"Advice needs readings of the total load, at least every {STEPS_MINUTES[-1]} minutes."
        )
    spans = building.meters.aggregate(
        start=Min("readings_start", filter=Q(kind=Meter.Kind.CONTROL)),
        end=Max("readings_end", filter=Q(kind=Meter.Kind.TOTAL)),
    )
    if spans["start"] is None:
        raise NoAdvice("The controls have no readings yet. Import their history, or send it by the API.")
    end = min(spans["end"], clock)
    start = floor_to_interval(max(spans["start"], end - LONGEST_HISTORY), 60, building.timezone)
    if end - start < timedelta(days=1):
        raise NoAdvice("The readings of the controls and of the load have less than a day in common.")
    grid = Grid.spanning(start, end, minutes)
    periods = building.exclusions.filter(_is_misleading(building), end__gt=start).values_list("start", "end")
    return replace(history_of(building, grid, now=clock), excluded=grid.touched_by(tuple(periods)))


def _is_misleading(building: Building) -> Q:
    """Test days and events are when controls move. But what a generator carries would be laid on them."""
    declared = Q(kind__in=Exclusion.DECLARED, trial_day=None)
    supplies = building.resources.filter(kind__in=[Resource.Kind.GENERATOR, Resource.Kind.BATTERY])
    return declared | Q(kind__in=Exclusion.OF_EVENTS) if supplies.exclude(reviewed_at=None) else declared


def _variations(ids: list[int], variations: list[Variation]) -> list[dict[str, Any]]:
    return [
        asdict(each) | {"id": pk, "seen": each.seen and [known(end) for end in each.seen]}
        for pk, each in zip(ids, variations, strict=True)
    ]


def _evidence(evidence: Evidence) -> dict[str, Any]:
    """Pairs keep their order in every database's JSON."""
    return {
        "day_count": evidence.day_count,
        "error_kw": known(evidence.error_kw),
        "error_without_controls_kw": known(evidence.error_without_controls_kw),
        "nrmse_pct": known(evidence.nrmse_pct),
        "zone_errors_c": [[name, known(error_c)] for name, error_c in evidence.zone_errors_c.items()],
        "importances_kw": [[name, known(kw)] for name, kw in evidence.importances_kw.items()],
    }
