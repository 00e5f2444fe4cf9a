"""The tables of the Nominations page, and the one that it lends to the Schedule page."""

from collections.abc import Sequence
from datetime import datetime

from buildings.nominations.models import Nomination
from buildings.portfolio.models import Programme
from portal.ui import cells
from portal.ui.focus import Focus
from portal.ui.formatting import local, when
from portal.ui.tables import Column, Table, time_column
from portal.views.nominations.wording import money, percent, period_name, status_words


def day_table(focus: Focus, programme: Programme | None) -> Table:
    rows = Nomination.objects.filter(first_day__lte=focus.day, last_day__gte=focus.day)
    rows = (rows.filter(programme=programme) if programme else rows).select_related("programme")
    return windows_table(
        list(rows.order_by("programme", "window")),
        focus.now,
        "Firm kW by programme window",
        names_programme=True,
    )


def windows_table(
    rows: Sequence[Nomination], now: datetime, title: str, *, names_programme: bool = False
) -> Table:
    names_programme &= len({row.programme_id for row in rows}) > 1 or any(row.is_monthly for row in rows)

    def window(row: Nomination) -> object:
        detail = f"{row.programme}, {period_name(row)}" if names_programme else ""
        return cells.with_detail(cells.link(row.hours, "nomination", row.pk), detail)

    def payment(heading: str, field: str, place: int) -> Column:
        return Column(
            heading,
            field,
            lambda row: round(row.figures_at(row.kw)[place], 2),
            lambda row: money(row.figures_at(row.kw)[place], row.currency),
        )

    columns = [
        Column("", "programme"),
        Column("", "first_day"),
        Column("", "last_day"),
        Column("Window", "window", lambda row: str(row.hours), window),
        Column("", "timezone"),
        Column("Nominated, kW", "nominated_kw", lambda row: row.kw),
        Column("Suggested, kW", "suggested_kw"),
        Column("90% firm, kW", "firm_kw"),
        Column("", "expected_kw"),
        payment("Expected revenue", "expected_amount", 0),
        payment("Bad case", "bad_case_amount", 1),
        Column("", "currency"),
        Column(
            "Falls short",
            "short_chance_pct",
            lambda row: round(100 * row.figures_at(row.kw)[2], 1),
            lambda row: percent(row.figures_at(row.kw)[2]),
        ),
        Column(
            "Status",
            "status",
            lambda row: " ".join(status_words(row, now)),
            lambda row: cells.badges(status_words(row, now)),
        ),
        Column("", "terms_version", lambda row: row.terms_number),
        time_column("", "gate_at", lambda row: row.timezone),
        time_column("", "frozen_at", lambda row: row.timezone),
    ]
    empty = "Nothing is nominated for this day. That takes a reviewed resource, and a window in season."
    return Table("nominations", title, columns, rows, empty)


def share_table(nomination: Nomination) -> Table:
    columns = [
        *cells.building_columns(lambda row: row.building),
        Column("Share, kW", "share_kw", lambda row: row.kw),
        Column(
            "Of the whole", "share_pct", lambda row: 100 * row.fraction, lambda row: percent(row.fraction)
        ),
    ]
    rows = nomination.shares.select_related("building").order_by("-fraction", "building__name")
    return Table("shares", "Each building's share", columns, rows, "No building has a share.", page_size=10)


def decision_table(nomination: Nomination) -> Table:
    zone = nomination.timezone
    columns = [
        Column("", "version"),
        Column(
            "Decision",
            "decision",
            lambda row: row.get_kind_display(),
            lambda row: cells.with_detail(row.get_kind_display(), row.reason),
        ),
        Column("", "reason"),
        Column("kW", "nominated_kw", lambda row: row.kw),
        Column("", "suggested_kw"),
        Column(
            "By", "made_by", show=lambda row: cells.with_detail(row.made_by, when(local(row.made_at, zone)))
        ),
        time_column("", "made_at", lambda row: zone),
    ]
    rows = nomination.decisions.select_related("made_by").order_by("-version")
    return Table(
        "decisions", "Decisions", columns, rows, "Nobody has accepted or overridden this suggestion."
    )


def curve_table(nomination: Nomination) -> Table:
    columns = [
        Column("", "nominated_kw", lambda row: row[0]),
        Column("", "expected_amount", lambda row: round(row[1], 2)),
        Column("", "bad_case_amount", lambda row: round(row[2], 2)),
        Column("", "currency", lambda row: nomination.currency),
        Column("", "short_chance_pct", lambda row: round(100 * row[3], 1)),
    ]
    rows = nomination.curve.reshape(4, -1).T.tolist()
    return Table("curve", "Revenue and risk against kW", columns, rows)
