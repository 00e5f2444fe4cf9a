"""Summing up a meter's scores, and acting on drift."""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta

from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from buildings.forecasts.models import Selection, Trust
from buildings.forecasts.scores import Scorecard
from buildings.forecasts.selection_queue import FIRST_SELECTION_AFTER, request_selection
from buildings.forecasts.serving import Served
from buildings.forecasts.wording import in_kw
from buildings.metering.models import Meter
from buildings.portfolio.models import Building
from forecasting.series.grid import local_midnight
from forecasting.trust.spells import RECENT_DAYS, DailyErrors, Spell, drift_spells, losing_spells, under_way
from forecasting.trust.tally import Tally

_CAUSE = "The building may be run differently, or its meter may have changed."


def update_trust(
    meter: Meter, scorecard: Scorecard, newest: Served, errors: DailyErrors, now: datetime
) -> None:
    scores, drift = scorecard.latest(), under_way(drift_spells(errors))
    facts = {
        "judged_at": newest.run.origin,
        "day_count": len(scores),
        "served": Tally.total(score.served for score in scores),
        "persistence": Tally.total(score.persistence for score in scores),
        "modelled": Tally.total(score.modelled for score in scores),
        "recent_mae_kw": _known(errors.recent_kw[-1]),
        "usual_mae_kw": _known(errors.usual_kw[-1]),
        "drifting_since": drift and local_midnight(drift.first_day, meter.building.timezone),
        "model": newest.choice.model,
        "is_pinned": newest.choice.is_pinned,
        "model_version": newest.run.model_version,
        "weather": newest.run.weather,
    }
    first_facts = facts | {"selection_due_at": now + FIRST_SELECTION_AFTER}
    Trust.objects.update_or_create(meter=meter, defaults=facts, create_defaults=first_facts)
    for spell in (drift, under_way(losing_spells(errors))):
        if spell and not meter.selections.filter(last_day__gte=spell.found_on).exists():
            request_selection(meter, Selection.Trigger.DRIFT, now)


def alert_on_drift(
    building: Building, errors: Mapping[Meter, DailyErrors], *, since: datetime, now: datetime
) -> None:
    # A sum of appliances changes with each one that is added.
    meters = [meter for meter in errors if not (meter.kind == Meter.Kind.TOTAL and meter.is_estimate)]
    episodes = [_episode(building, meter, spell) for meter in meters for spell in drift_spells(errors[meter])]
    # Late readings can end a spell some days back. Older ones are settled.
    settled = since - timedelta(days=RECENT_DAYS)
    current = [episode for episode in episodes if episode.ended_at is None or episode.ended_at >= settled]
    reconcile(building, Alert.Kind.DRIFT, current, now=building.clock(now))


def _episode(building: Building, meter: Meter, spell: Spell) -> Episode:
    def end_of(day: date) -> datetime:
        return local_midnight(day + timedelta(days=1), building.timezone)

    return Episode(
        started_at=local_midnight(spell.first_day, building.timezone),
        ended_at=end_of(spell.ended_on) if spell.ended_on else None,
        found_at=end_of(spell.found_on),
        summary=(
            f"The model of {str(meter).lower()} was off by {in_kw(spell.mae_kw)} over {RECENT_DAYS} days, "
            f"against its usual {in_kw(spell.yardstick_kw)}."
        ),
        likely_cause=_CAUSE,
        replayed=building.is_historic or spell.ended_on is not None,
    )


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
