"""Select and evaluate one meter's day-ahead and week-ahead models."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from forecasting.load.cycles import Cycle
from forecasting.load.history import History
from forecasting.load.table import DayTable, TableSettings
from forecasting.load.tuned_trees.days import Days
from forecasting.load.tuned_trees.evaluation import evaluate, number_or_none
from forecasting.load.tuned_trees.recipe import Horizon, Settings
from forecasting.load.tuned_trees.search import THOROUGH, Choice, Effort, search
from forecasting.load.tuned_trees.split import Split
from forecasting.series.fences import TUKEY_K
from forecasting.series.grid import Ints, local_day, local_midnight


@dataclass(frozen=True)
class Tuning:
    """Both are ready for JSON."""

    settings: dict[str, Any]  # For the Forecaster's `model_settings`, under the model's name.
    report: dict[str, Any]


def tune(history: History, until: datetime, minutes: int = 60, *, effort: Effort = THOROUGH) -> Tuning | None:
    """Select on the whole local days before `until`. Return None if under four weeks of them have load."""
    timezone = history.calendar.timezone
    today = local_day(until, timezone)
    table = DayTable.build(
        history,
        Cycle(today, 1),
        TableSettings.for_step(minutes, weather_known=False, tukey_k=TUKEY_K),
        known_by=local_midnight(today, timezone),
    )
    days = Days.of(table)
    split = Split.before(days, table.training_days)
    if split is None:
        return None
    choices = {horizon: search(days, horizon, split, effort) for horizon in Horizon}
    recipes = {horizon: choice.recipe for horizon, choice in choices.items()}
    report = {
        "development": _period(days, split.development),
        "evaluation": _period(days, split.evaluation),
        **{horizon.value: _findings(days, horizon, choice, split) for horizon, choice in choices.items()},
    }
    return Tuning(Settings(recipes, _date_of(days, split.evaluation[0])).as_json(), report)


def _findings(days: Days, horizon: Horizon, choice: Choice, split: Split) -> dict[str, Any]:
    evaluation, persistence = evaluate(days, horizon, choice.recipe, split)
    return choice.recipe.as_json() | {
        "weather_ranking": list(choice.ranking),
        "candidates": choice.candidates,
        "development": {"mae_kw": number_or_none(choice.mae_kw), "weeks": choice.folds},
        "evaluation": evaluation,
        "persistence": persistence,
    }


def _period(days: Days, rows: Ints) -> dict[str, Any]:
    first, last = (_date_of(days, row).isoformat() for row in rows[[0, -1]])
    return {"from": first, "to": last, "days": len(rows)}


def _date_of(days: Days, row: int) -> date:
    return days.first_day + timedelta(days=int(row))
