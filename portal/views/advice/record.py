"""What was advised in an event, beside what was applied."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet

from buildings.advice.models import Recommendation
from portal.ui import cells
from portal.ui.formatting import UNKNOWN, local
from portal.ui.tables import Column, Table
from portal.views.advice.wording import setting, settings

NOTE = "Applied is the mean of the readings over the step."


def record_table(recommendations: QuerySet[Recommendation], zone: str) -> Table | None:
    rows = list(
        recommendations.select_related("building").order_by("building__name", "building", "end", "pk")
    )
    if not rows:
        return None
    is_one = len({row.building_id for row in rows}) == 1
    standing = {(row.building_id, row.end): row for row in rows}

    def is_replaced(row: Recommendation) -> bool:
        return standing[row.building_id, row.end] is not row

    def points(row: Recommendation) -> list[dict[str, Any]]:
        readings = {} if is_replaced(row) else row.applied
        return [point | {"applied": readings.get(str(point["id"]))} for point in row.set_points]

    def part(position: int, key: str) -> Callable[[Recommendation], Any]:
        return lambda row: points(row)[position][key] if position < len(row.set_points) else None

    def applied(row: Recommendation) -> str:
        if is_replaced(row):
            return cells.badge("replaced")
        if all(point["applied"] is None for point in points(row)):
            return UNKNOWN
        return ", ".join(setting(point["applied"], point["unit"]) for point in points(row))

    def advised(row: Recommendation) -> str:
        return cells.with_detail(settings(row.set_points), "Readings were late." * row.has_stale_readings)

    def clock(heading: str, field: str, pattern: str) -> Column:
        return Column(
            heading,
            field,
            lambda row: local(getattr(row, field), zone),
            lambda row: format(local(getattr(row, field), zone), pattern),
        )

    keys = {"name": "control", "value": "advised", "applied": "applied"}
    columns = [
        *cells.building_columns(lambda row: row.building, shown=not is_one),
        clock("From", "start", "%H:%M %Z"),
        clock("Advised at", "made_at", "%H:%M:%S"),
        Column("Phase", "phase", show=lambda row: row.phase.capitalize()),
        Column("Advised", "", show=advised),
        Column("Applied", "", show=applied),
        Column("Predicted, kW", "predicted_kw"),
        Column("Metered, kW", "metered_kw"),
        Column("", "replaced", is_replaced),
        Column("", "has_stale_readings"),
        *(
            Column("", f"{field}_{position + 1}", part(position, key))
            for position in range(max(len(row.set_points) for row in rows))
            for key, field in keys.items()
        ),
    ]
    title = f"What was advised at {rows[0].building}" if is_one else "What was advised"
    return Table("advice", title, columns, rows, page_size=12)
