"""A selection's result, and whether another is on its way."""

from dataclasses import dataclass
from datetime import date, datetime

from django.utils.html import format_html

from buildings.forecasts.models import Selection, Trust
from buildings.forecasts.selection_queue import latest_job
from buildings.jobs.models import Job
from forecasting.load.models import DEFAULT_MODEL, PERSISTENCE
from forecasting.load.tuned_trees.model import TUNED_TREES
from forecasting.trust.tally import Tally
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, counted, day_name, local, number, when
from portal.ui.tables import Column, Table
from portal.views.models.wording import NumberColumn, percent_column, toned_badge

DESCRIPTIONS = {
    DEFAULT_MODEL: "Its own ridge, with what other buildings teach",
    "ridge": "A regression on this meter alone",
    TUNED_TREES: "Boosted trees, tuned to this meter",
    PERSISTENCE: "The same weekday a week before",
}


@dataclass(frozen=True)
class Candidate:
    model: str
    tally: Tally
    change_pct: float | None  # Its MAE against the default's.
    days_won_count: int | None
    withdrawn: str = ""


def comparison_table(selection: Selection) -> Table:
    def name(row: Candidate) -> str:
        mark = toned_badge("Chosen", "good") if row.model == selection.model else ""
        return cells.with_detail(
            format_html("{} {}", row.model, mark), row.withdrawn or DESCRIPTIONS.get(row.model)
        )

    def days_won(row: Candidate) -> str:
        return UNKNOWN if row.days_won_count is None else f"{row.days_won_count} of {selection.day_count}"

    def change(row: Candidate) -> str:
        written = number(row.change_pct, signed=True)
        return written if written == UNKNOWN else f"{written}%"

    columns = [
        Column("Candidate", "model", show=name),
        Column("MAE, kW", "mae_kw", lambda row: row.tally.mae_kw),
        NumberColumn("Against default", "change_pct", show=change),
        Column("Better on days", "days_won_count", show=days_won),
        percent_column("", "mape_pct", lambda row: row.tally.mape_pct),
        percent_column("In band", "coverage_pct", lambda row: row.tally.coverage_pct),
        Column("", "withdrawn"),
    ]
    return Table("comparison", "Candidates compared", columns, _candidates(selection), selection.reason)


def comparison_note(selection: Selection) -> str:
    period = f"{day_name(selection.first_day)} to {day_name(selection.last_day)}"
    return f"Each forecast from the gate, as if live: {counted(selection.day_count, 'day')}, {period}."


def tuning_in_words(selection: Selection) -> str:
    report = selection.tuning_report or {}
    found, last = report.get("day"), report.get("evaluation", {}).get("to")
    if not (found and last):
        return ""
    weather = ", ".join(name.replace("_", " ") for name in found["weather"]) or "none"
    return (
        f"The best of {found['candidates']} recipes on readings up to {day_name(date.fromisoformat(last))}: "
        f"{found['trees']} trees of up to {found['max_leaves']} leaves, {found['loss'].replace('_', ' ')} loss, "
        f"{found['training_weeks']} weeks of training. Weather inputs: {weather}."
    )


def next_selection_in_words(trust: Trust, now: datetime) -> str:
    building, job = trust.meter.building, latest_job(trust.meter)
    if job and job.state in (Job.State.QUEUED, Job.State.RUNNING):
        return "Running now. It can take a few minutes."
    due = when(local(trust.selection_due_at, building.timezone))
    if job and job.state == Job.State.FAILED and (trust.selection_due_at or now) > now:
        return f"The last try failed. Again from {due}."
    if trust.selection_trigger != Selection.Trigger.ROUTINE:
        return "Waiting for the worker to be free, clear of any gate."
    return "When staff ask." if building.is_historic else f"From {due}, or sooner on drift."


def _candidates(selection: Selection) -> list[Candidate]:
    if not selection.entries:
        return []
    tallies = {entry["model"]: Tally(*entry["sums"]) for entry in selection.entries}
    rows = []
    for entry in selection.entries:
        tally, is_default = tallies[entry["model"]], entry["model"] == DEFAULT_MODEL
        change_pct = None if is_default else 100 * (tally.ratio_to(tallies[DEFAULT_MODEL]) - 1)
        rows.append(Candidate(entry["model"], tally, change_pct, None if is_default else entry["days_won"]))
    return rows + [Candidate(model, Tally(), None, None, why) for model, why in selection.withdrawn.items()]
