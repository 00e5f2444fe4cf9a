"""The table of closures and outages."""

from datetime import datetime

from django.db.models import QuerySet

from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Outage
from buildings.schedules.declarations import Declaration, building_of
from portal.ui import cells
from portal.ui.tables import Column, Table, time_column


def declaration_table(
    buildings: QuerySet[Building] | list[Building], *, ending_after: datetime | None = None
) -> Table:
    """With `ending_after`, it is a list of what is still to come at several buildings."""
    period = {"end__gt": ending_after} if ending_after else {}
    rows: list[Declaration] = [
        *Exclusion.objects.filter(
            building__in=buildings, kind__in=Exclusion.DECLARED, **period
        ).select_related("building"),
        *Outage.objects.filter(resource__building__in=buildings, **period).select_related(
            "resource__building"
        ),
    ]
    columns = [
        *cells.building_columns(building_of, shown=bool(ending_after)),
        Column("What", "what", _what),
        time_column("From", "start", lambda row: building_of(row).timezone),
        time_column("Until", "end", lambda row: building_of(row).timezone),
        Column("Note", "note"),
        Column("Action", "", show=_withdraw_button),
    ]
    rows.sort(key=lambda row: row.start, reverse=not ending_after)
    empty = "None is declared. Declare one when a building will be shut, or its equipment out of action."
    return Table("declarations", "Closures and outages", columns, rows, empty, page_size=20)


def _what(row: Declaration) -> str:
    return str(row) if isinstance(row, Outage) else f"{row} of the building"


def _withdraw_button(row: Declaration) -> str:
    return cells.post_button(
        "Withdraw", "outage-withdraw" if isinstance(row, Outage) else "exclusion-withdraw", row.pk
    )
