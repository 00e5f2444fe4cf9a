"""Comparing a meter's candidate models on its latest days."""

import logging
from datetime import date, datetime, timedelta

from buildings.forecasts.history import load_history
from buildings.forecasts.models import Selection, Trust
from buildings.forecasts.peers import StoredPeers
from buildings.forecasts.selection_queue import selection_made
from buildings.metering.models import Meter
from buildings.portfolio.models import Programme
from forecasting.load.backtest import Request
from forecasting.load.forecaster import HISTORY_DAYS, Forecaster
from forecasting.load.history import History
from forecasting.load.models import DEFAULT_MODEL, MODELS
from forecasting.load.tuned_trees.model import TUNED_TREES
from forecasting.load.tuned_trees.tuning import Tuning, tune
from forecasting.series.grid import local_day
from forecasting.trust.selection import choose
from forecasting.trust.truth import Truth
from forecasting.trust.validation import validate

logger = logging.getLogger(__name__)

VALIDATION_DAYS = 28
AGAIN_AFTER = timedelta(days=91)
SOONER_AFTER = timedelta(days=28)  # When the default was replaced, or the days were too few to tell.
_DAY = timedelta(days=1)


def make_selection(meter: Meter, trigger: str, now: datetime) -> Selection:
    """Do the comparing, and leave the result unsaved."""
    building, clock = meter.building, meter.building.clock(now)
    programme = _programme_of(meter)
    last_day = local_day(clock, building.timezone) - _DAY
    days = [last_day - ago * _DAY for ago in reversed(range(VALIDATION_DAYS))]
    requests = [_request(programme, day, meter) for day in days]
    history = load_history(meter, requests[0].origin - (HISTORY_DAYS + 2) * _DAY, clock)
    tuning = _tuned(history, requests[0].origin, programme.interval_minutes)
    settings = {TUNED_TREES: tuning.settings} if isinstance(tuning, Tuning) else {}
    withdrawn = {TUNED_TREES: tuning} if isinstance(tuning, str) else {}
    forecaster = Forecaster(
        history,
        minutes=programme.interval_minutes,
        peers=StoredPeers(meter.kind, now),
        model_settings=settings,
    )
    challengers = [model for model in MODELS if model != DEFAULT_MODEL and model not in withdrawn]
    validation = validate(forecaster, Truth(history), requests, challengers)
    incumbent = meter.selections.values_list("model", flat=True).first() or DEFAULT_MODEL
    outcome = choose(validation.days, incumbent)
    return Selection(
        meter=meter,
        trigger=trigger,
        made_at=now,
        first_day=days[0],
        last_day=last_day,
        day_count=outcome.days,
        model=outcome.model,
        reason=outcome.reason,
        entries=[
            {"model": entry.model, "sums": entry.tally.sums, "days_won": entry.days_won}
            for entry in outcome.entries
        ],
        withdrawn=withdrawn | validation.withdrawn,
        settings=settings,
        tuning_report=tuning.report if isinstance(tuning, Tuning) else None,
    )


def save_selection(selection: Selection, now: datetime) -> None:
    selection.meter.building.lock()
    selection.save()
    is_settled = selection.entries and selection.model == DEFAULT_MODEL
    Trust.objects.filter(meter=selection.meter).update(
        selection_trigger=Selection.Trigger.ROUTINE,
        selection_due_at=now + (AGAIN_AFTER if is_settled else SOONER_AFTER),
    )
    selection_made.send(Selection, building=selection.meter.building, now=now)


def _programme_of(meter: Meter) -> Programme:
    """Return the one whose gate comes earliest, as that gate's forecast is the one scored."""
    resources = meter.building.resources.filter(retired_at=None).select_related("programme")
    programmes = [resource.programme for resource in resources] or [Programme.default()]
    return min(programmes, key=lambda programme: (-programme.gate_days_before, programme.gate_time))


def _request(programme: Programme, day: date, meter: Meter) -> Request:
    grid = programme.grid_of(day, meter.building)
    return Request(programme.gate_of(day, meter.building), grid.start, grid.end)


def _tuned(history: History, until: datetime, minutes: int) -> Tuning | str:
    """Return the trees' settings, or why there are none."""
    try:
        return tune(history, until, minutes) or "There are too few readings before these days to tune it on."
    except TimeoutError:
        raise
    except Exception as error:  # The other candidates can still be compared.
        logger.exception("Tuning failed.")
        return f"Tuning stopped with {type(error).__name__}: {error}"
