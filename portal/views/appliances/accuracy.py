"""The tables of an appliance's accuracy, and of what was chosen to forecast it."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from buildings.appliances.reading import Accuracy, Report
from portal.ui import cells
from portal.ui.formatting import small_power
from portal.ui.tables import Column, Table
from portal.views.models.wording import NumberColumn, percent_column, ratio_cell

_HORIZONS = {"day": "A day ahead", "hour": "An hour ahead"}


def accuracy_table(report: Report) -> Table:
    def power_column(heading: str, field: str, kw_of: Callable[[Accuracy], float]) -> Column:
        return Column(heading, field, lambda row: kw_of(row[1]), lambda row: small_power(kw_of(row[1])))

    columns = [
        Column("Forecast", "horizon", lambda row: row[0]),
        power_column("Error (RMSE)", "rmse_kw", lambda each: each.rmse_kw),
        power_column(
            "Persistence\N{RIGHT SINGLE QUOTATION MARK}s",
            "persistence_rmse_kw",
            lambda each: each.persistence_rmse_kw,
        ),
        NumberColumn(
            "Against persistence", "ratio", lambda row: row[1].ratio, lambda row: ratio_cell(row[1].ratio)
        ),
        percent_column("Within the band", "coverage_pct", lambda row: row[1].served.coverage_pct),
        NumberColumn("Hours scored", "hours", lambda row: round(row[1].served.hours)),
    ]
    horizons = zip(_HORIZONS.values(), (report.day_ahead, report.hour_ahead), strict=True)
    scored = [each for each in horizons if each[1].served.hours]
    empty = "Nothing is scored yet. A day is scored once it is over."
    return Table("accuracy", "Accuracy", columns, scored, empty)


def choice_table(report: Report) -> Table:
    chosen = report.rhythm.choices if report.rhythm else {}
    model = report.trust.model if report.trust else ""
    rows = [{"horizon": name, **chosen[key]} for key, name in _HORIZONS.items() if key in chosen]

    def combination(row: dict[str, Any]) -> str:
        errors_kw = sorted(row.get("validation_rmse_kw", {}).items(), key=itemgetter(1))
        tried = ", ".join(f"{_combination_name(name)} {small_power(kw)}" for name, kw in errors_kw)
        return cells.with_detail(_combination_name(row["combination"]), tried and f"RMSE: {tried}")

    columns = [
        Column("Forecast", "horizon", itemgetter("horizon")),
        Column("Model", "model", lambda row: model),
        NumberColumn("Looks back, hours", "window_hours", itemgetter("window_hours")),
        NumberColumn("Learns from, days", "training_days", itemgetter("training_days")),
        Column(
            "Overlapping forecasts are combined by", "combination", itemgetter("combination"), combination
        ),
    ]
    empty = (
        "Persistence is serving, so nothing has been chosen."
        if report.fallback
        else "Nothing has been chosen yet."
    )
    return Table("choices", "Model", columns, rows, empty)


def _combination_name(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").capitalize().replace("Roth erev", "Roth-Erev")
