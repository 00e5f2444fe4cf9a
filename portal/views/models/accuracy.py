"""One meter's accuracy, in depth."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from buildings.forecasts.models import DayScore
from buildings.forecasts.reports import MIN_DAYS, Report, Status
from forecasting.trust.spells import DRIFT, RECENT_DAYS
from forecasting.trust.tally import Tally
from portal.ui import cells
from portal.ui.formatting import counted, local, power, when
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.models.wording import TONES, NumberColumn, beside_persistence, percent


class Measure(NamedTuple):
    field: str  # Of a Tally.
    name: str
    meaning: str
    written: Callable[[float], str]


_MEASURES = [
    Measure("mae_kw", "MAE", "Mean error, high or low", power),
    Measure("mape_pct", "MAPE", "As a share of the load", percent),
    Measure("mope_pct", "MOPE", "Forecast too high", percent),
    Measure("mupe_pct", "MUPE", "Forecast too low", percent),
    Measure("cv_rmse_pct", "CV(RMSE)", "Weighs large misses more", percent),
    Measure("bias_kw", "Bias", "Metered less forecast", partial(power, signed=True)),
]


@dataclass(frozen=True)
class Accuracy:
    scores: list[DayScore]

    @property
    def served(self) -> Tally:
        return Tally.total(score.served for score in self.scores)

    @property
    def persistence(self) -> Tally:
        return Tally.total(score.persistence for score in self.scores)

    def table(self) -> Table:
        def column(heading: str, field: str, tally: Tally) -> Column:
            return NumberColumn(
                heading,
                field,
                lambda row: getattr(tally, row.field),
                lambda row: row.written(getattr(tally, row.field)),
            )

        columns = [
            Column(
                "Measure",
                "measure",
                lambda row: row.field,
                lambda row: cells.with_detail(row.name, row.meaning),
            ),
            column("Forecast", "forecast", self.served),
            column("Persistence", "persistence", self.persistence),
        ]
        empty = "No day in these four weeks has both a gate forecast and usable readings."
        return Table("accuracy", "Accuracy", columns, _MEASURES if self.scores else [], empty, folds=False)


def daily_table(scores: list[DayScore]) -> Table:
    def column(tally: str, field: str, name: str) -> Column:
        return Column("", name, lambda score: getattr(getattr(score, tally), field))

    fields = ["hours", *(measure.field for measure in _MEASURES), "coverage_pct"]
    columns = [
        Column("", "day"),
        Column("", "model_version"),
        *(column("served", field, field) for field in fields),
        column("persistence", "mae_kw", "persistence_mae_kw"),
        column("modelled", "mae_kw", "model_mae_kw"),
    ]
    return Table("daily-errors", "Error by day", columns, scores)


def verdict_of(report: Report) -> Verdict:
    """Say where the meter stands now, whichever day the page is about."""
    trust, zone, tone = report.trust, report.meter.building.timezone, TONES[report.status]
    if period := report.fallback:
        ending = f"Since {when(local(period.started_at, zone))}. The model returns by itself."
        if period.is_forced:
            ending = "It stays so until they change it."
        return Verdict(tone, f"On fallback: {period.reason}", f"{period.detail} {ending}")
    if trust is None:
        return Verdict(
            tone, "No forecast yet", "The first follows the first readings, once a worker is running."
        )
    if report.status == Status.DRIFTING:
        return Verdict(tone, f"The {trust.model} model is drifting", drift_in_words(report))
    scored = f"{counted(trust.day_count, 'day')} scored in the last four weeks, as forecast at the gate"
    if report.status == Status.UNPROVEN:
        return Verdict(tone, f"The {trust.model} model is serving", f"{scored}. A verdict takes {MIN_DAYS}.")
    if report.status == Status.OVERCONFIDENT:
        covered = percent(report.served.coverage_pct)
        return Verdict(
            tone, "Its band has been too narrow", f"It held the load {covered} of the time. {scored}."
        )
    if math.isnan(report.ratio):
        return Verdict(tone, f"The {trust.model} model is serving", f"{scored}. Persistence made no error.")
    return Verdict(tone, f"Its forecasts have {beside_persistence(report.ratio)}", f"{scored}.")


def drift_in_words(report: Report) -> str:
    trust = report.trust
    if trust is None or trust.recent_mae_kw is None or trust.usual_mae_kw is None:
        return "Drift is judged once the model has about four weeks of scores."
    errors = (
        f"Over the last {RECENT_DAYS} days the model was off by {power(trust.recent_mae_kw)}, "
        f"against {power(trust.usual_mae_kw)} in the weeks before."
    )
    if trust.drifting_since:
        return errors
    is_high = trust.recent_mae_kw > DRIFT.begins_at * trust.usual_mae_kw
    return f"{errors} {'The rise is too brief or too small to be drift' if is_high else 'That is no drift'}."
