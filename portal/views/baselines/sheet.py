"""A stored baseline's working, as tables and sums that can be checked by hand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np

from buildings.baselines.models import StoredBaseline
from forecasting.series.grid import Floats, from_minute
from portal.ui.formatting import day_name
from portal.ui.tables import Column, Table
from portal.views.baselines.wording import exact, percent

_DAYS_A_PAGE = 10
_TIMES = "\N{MULTIPLICATION SIGN}"
Series = Mapping[tuple[str, str], Floats]  # By heading and field, as in a Column.


@dataclass(frozen=True, eq=False)
class Sheet:
    """The stored loads of the days used: a row for each day, and a column for each interval."""

    days: list[date]
    weights: Floats
    event_kw: Floats
    window_kw: Floats
    window_start_minutes: list[int]
    window_minutes: Floats
    window_metered_kw: Floats

    @classmethod
    def of(cls, baseline: StoredBaseline) -> Self | None:
        if not (stored := baseline.working.get("sheet")):
            return None
        weights = {use["day"]: use["weight"] for use in baseline.working["days"]}
        return cls(
            [date.fromisoformat(day) for day in stored["days"]],
            np.array([weights[day] for day in stored["days"]]),
            np.array(stored["event_kw"], float),
            np.array(stored["window_kw"], float),
            stored["window_start_minutes"],
            np.array(stored["window_minutes"], float),
            np.array(stored["window_metered_kw"], float),
        )

    def by_day(self, table_kw: Floats) -> dict[tuple[str, str], Floats]:
        return {
            (f"{day.day} {day:%b}", f"day_{day:%Y_%m_%d}_kw"): kw
            for day, kw in zip(self.days, table_kw, strict=True)
        }


def is_average(baseline: StoredBaseline) -> bool:
    return "unadjusted_kw" in baseline.working.get("details", {})


def event_table(baseline: StoredBaseline, sheet: Sheet | None, metered_kw: Floats) -> Table:
    series: dict[tuple[str, str], Floats] = {}
    if sheet and is_average(baseline):
        series = sheet.by_day(sheet.event_kw)
        series["Average", "average_kw"] = np.array(baseline.working["details"]["unadjusted_kw"], float)
    series |= {
        ("Baseline", "baseline_kw"): baseline.kw,
        ("Metered", "metered_kw"): metered_kw,
        ("Cut", "cut_kw"): baseline.kw - metered_kw,
    }
    starts = baseline.grid.start_minutes.tolist()
    return _interval_table("intervals", "The event, by interval, in kW", starts, baseline.timezone, series)


def window_table(baseline: StoredBaseline, sheet: Sheet) -> Table:
    series = sheet.by_day(sheet.window_kw) | {
        ("Average", "average_kw"): sheet.weights @ sheet.window_kw,
        ("Metered", "metered_kw"): sheet.window_metered_kw,
    }
    title = "The adjustment window, by interval, in kW"
    table = _interval_table("window", title, sheet.window_start_minutes, baseline.timezone, series)
    counted_minutes = np.where(np.isnan(sheet.window_metered_kw), 0, sheet.window_minutes)
    minutes = Column("Minutes counted", "minute_count", lambda row: int(counted_minutes[row]))
    return replace(table, columns=[*table.columns, minutes])


def _interval_table(name: str, title: str, start_minutes: list[int], zone: str, series: Series) -> Table:
    def start(row: int) -> datetime:
        return from_minute(start_minutes[row]).astimezone(ZoneInfo(zone))

    def column(heading: str, field: str, kw: Floats) -> Column:
        return Column(heading, field, lambda row: float(kw[row]), lambda row: exact(float(kw[row])))

    columns = [
        Column("From", "timestamp", start, lambda row: f"{start(row):%H:%M %Z}"),
        *(column(heading, field, kw) for (heading, field), kw in series.items()),
    ]
    return Table(name, title, columns, range(len(start_minutes)), page_size=12, folds=False)


def day_tables(baseline: StoredBaseline) -> dict[str, Table]:
    def field(name: str) -> Callable[[Mapping[str, Any]], Any]:
        return lambda use: use[name]

    days = baseline.working.get("days", [])
    used, skipped = ([use for use in days if bool(use["weight"]) == wanted] for wanted in (True, False))
    day = Column("Day", "day", field("day"), lambda use: day_name(date.fromisoformat(use["day"])))
    weight = Column(
        "Weight", "weight_pct", lambda use: 100 * use["weight"], lambda use: percent(100 * use["weight"])
    )
    load = Column(
        "Load, kW",
        "event_hours_kw",
        field("event_hours_kw"),
        lambda use: exact(use["event_hours_kw"]),
    )

    def table(name: str, title: str, column: Column, rows: list[Any], empty: str) -> Table:
        has_loads = any(use["event_hours_kw"] is not None for use in rows)
        columns = [day, column, *[load] * has_loads]
        return Table(name, f"{title}: {len(rows)}", columns, rows, empty, _DAYS_A_PAGE, folds=False)

    none_skipped = "None." if is_average(baseline) else "This method lists none."
    return {
        "used": table("used", "Days used", weight, used, "None."),
        "skipped": table(
            "skipped", "Days skipped", Column("Why", "reason", field("reason")), skipped, none_skipped
        ),
    }


def adjustment_sum(baseline: StoredBaseline) -> list[tuple[str, str]]:
    """Return the lines of the sum, the result last."""
    if not (adjustment := baseline.working.get("adjustment")):
        return []
    metered, usual = exact(adjustment["metered_kw"]), exact(adjustment["baseline_kw"])
    average = exact(float(np.mean(baseline.working["details"]["unadjusted_kw"])))
    if adjustment["kind"] == "additive":
        uncapped, applied = (f"{exact(adjustment[name], signed=True)} kW" for name in ("uncapped", "applied"))
        step = f"Difference: {metered} \N{MINUS SIGN} {usual}"
        result = f"{average} {applied[0]} {applied[1:].removesuffix(' kW')}"
    else:
        uncapped, applied = (exact(adjustment[name], 4) for name in ("uncapped", "applied"))
        step = f"Ratio: {metered} ÷ {usual}" if adjustment["baseline_kw"] > 0 else "No ratio can be taken"
        result = f"{average} {_TIMES} {applied}"
    limited = [("Within the rule's limits", applied)] * (adjustment["applied"] != adjustment["uncapped"])
    return [
        (f"Metered in the window, {adjustment['window']}", f"{metered} kW"),
        ("The days used, in the same window", f"{usual} kW"),
        (step, uncapped),
        *limited,
        ("The days used, in the event's hours", f"{average} kW"),
        (f"Mean baseline: {result}", f"{exact(float(baseline.kw.mean()))} kW"),
    ]


def settings_table(baseline: StoredBaseline) -> Table:
    """List the parameters, and what a fit chose."""
    details = {
        name: value for name, value in baseline.working.get("details", {}).items() if name != "unadjusted_kw"
    }
    rows = [*_leaves("", baseline.parameters), *_leaves("result", details)]
    columns = [
        Column("Name", "name", lambda row: row[0]),
        Column("Value", "value", lambda row: row[1], _shown),
    ]
    return Table(
        "parameters", "Parameters, and what the method found", columns, rows, page_size=100, folds=False
    )


def _leaves(path: str, value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, start=1))
    if isinstance(value, dict):
        return [leaf for name, item in value.items() for leaf in _leaves(f"{path} {name}".strip(), item)]
    return [(path, ", ".join(map(str, value)) if isinstance(value, list) else value)]


def _shown(row: tuple[str, Any]) -> str:
    value = row[1]
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return f"{value:.6g}" if isinstance(value, float) else "None" if value in (None, "") else str(value)
