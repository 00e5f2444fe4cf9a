"""Which model serves a meter: staff's pin, or else the latest selection's, unless it is losing."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from buildings.forecasts.models import Pin, Selection
from buildings.forecasts.wording import in_kw
from buildings.metering.models import Meter
from buildings.portfolio.models import User
from forecasting.load.fallback import Fallback, FallbackReason
from forecasting.load.models import DEFAULT_MODEL, MODELS, PERSISTENCE
from forecasting.trust.spells import RECENT_DAYS, DailyErrors, has_caught_up, losing_spells, under_way

# Owners read a fallback's detail, so staff's name and reason are not in it.
_FORCED = Fallback(FallbackReason.FORCED, "Staff have chosen persistence in place of the model.")


@dataclass(frozen=True)
class Choice:
    model: str
    settings: dict[str, Any]
    is_pinned: bool
    held_back: Fallback | None  # Why persistence serves, while the model runs in the shadow.


def pin_model(meter: Meter, model: str, *, reason: str, by: User, now: datetime) -> Pin:
    """Pin a model, or persistence to force fallback, or "" for neither. Then ask for a plan."""
    if model and model not in MODELS:
        raise ValueError(f"There is no model named {model!r}.")
    return meter.pins.create(model=model, reason=reason, made_by=by, made_at=now)


class Policy:
    def __init__(self, meter: Meter) -> None:
        self._pins = list(meter.pins.all())
        self._selections = list(meter.selections.defer("entries", "withdrawn", "tuning_report"))

    def choice_at(self, moment: datetime, errors: DailyErrors) -> Choice:
        """Only what had been decided by then counts."""
        pinned = next((pin.model for pin in self._pins if pin.made_at <= moment), "")
        selections = [selection for selection in self._selections if selection.made_at <= moment]
        settings: dict[str, Any] = next((each.settings for each in selections if each.settings), {})
        latest = selections[0] if selections else None
        model = latest.model if latest and latest.model != PERSISTENCE else DEFAULT_MODEL
        if pinned == PERSISTENCE:
            return Choice(model, settings, True, _FORCED)
        if pinned:
            return Choice(pinned, settings, True, None)
        return Choice(model, settings, False, _outperformed(errors, latest))


def _outperformed(errors: DailyErrors, selection: Selection | None) -> Fallback | None:
    if spell := under_way(losing_spells(errors)):
        detail = (
            f"Over {RECENT_DAYS} days the model was off by {in_kw(spell.mae_kw)} on average, "
            f"and persistence by {in_kw(spell.yardstick_kw)}."
        )
        return Fallback(FallbackReason.OUTPERFORMED, detail)
    if selection is None or selection.model != PERSISTENCE:
        return None
    if not has_caught_up(errors, since=selection.last_day + timedelta(days=1)):
        detail = (
            f"Persistence clearly beat the default model in a comparison over {selection.day_count} days."
        )
        return Fallback(FallbackReason.OUTPERFORMED, detail)
    return None
