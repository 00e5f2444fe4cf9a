"""Tables of intervals: the figures behind a chart, and the share of them in which a promise held."""

from collections.abc import Callable, Mapping
from datetime import datetime
from zoneinfo import ZoneInfo

from buildings.schedules.capacity import Capacity
from buildings.schedules.standings import Standing
from forecasting.series.grid import Floats, Grid
from portal.ui.formatting import UNKNOWN
from portal.ui.tables import Column, Table

Series = Mapping[tuple[str, str], Floats]  # By heading and field, as in a Column.


def interval_table(name: str, title: str, grid: Grid, zone: str, series: Series) -> Table:
    def start(position: int) -> datetime:
        return grid.start_of(position).astimezone(ZoneInfo(zone))

    def reader(values: Floats) -> Callable[[int], float]:
        return lambda position: float(values[position])

    columns = [
        Column("From", "timestamp", start, lambda position: f"{start(position):%H:%M %Z}"),
        *(Column(heading, field, reader(values)) for (heading, field), values in series.items()),
    ]
    return Table(name, title, columns, range(grid.count), page_size=100, folds=False)


def capacity_intervals(capacity: Capacity, zone: str) -> Table:
    series = {
        ("Scheduled, kW", "scheduled_kw"): capacity.scheduled_kw,
        ("Firm, kW", "firm_kw"): capacity.firm_kw,
        ("Gained by pooling, kW", "pooling_gain_kw"): capacity.pooling_gain_kw,
        ("", "own_firm_kw"): capacity.own_firm_kw,
        ("Expected, kW", "expected_kw"): capacity.expected_kw,
        ("", "high_kw"): capacity.high_kw,
        ("", "pooled_high_kw"): capacity.pooled_high_kw,
        ("Actual, kW", "actual_kw"): capacity.actual_kw,
        ("", "estimated_kw"): capacity.estimated_kw,
        ("", "unreported_kw"): capacity.unreported_kw,
        ("", "deviation_kw"): capacity.deviation_kw,
    }
    return interval_table("capacity", "By interval", capacity.grid, zone, series)


def record_columns(held_heading: str, own_held_heading: str) -> list[Column]:
    """For rows that have a track `record`."""

    def share(heading: str, field: str) -> Column:
        def pct(row: Standing) -> float | None:
            value: float | None = getattr(row.record, field)
            return value

        return Column(heading, field, pct, lambda row: UNKNOWN if pct(row) is None else f"{pct(row):.0f}%")

    return [
        share(held_heading, "held_pct"),
        share(own_held_heading, "own_held_pct"),
        Column("", "judged_count", lambda row: row.record.judged_count),
    ]
