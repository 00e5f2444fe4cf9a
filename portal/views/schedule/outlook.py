"""Outlook: how many kW could we nominate for a month?"""

from dataclasses import replace
from datetime import date
from operator import attrgetter

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_safe

from buildings.portfolio.access import visible, visible_buildings
from buildings.portfolio.models import Building, Programme
from buildings.schedules.models import Outlook
from buildings.schedules.months import MonthOutlook, Window, current_outlooks, left_out, month_outlook
from buildings.schedules.shares import main_calendar
from forecasting.series.grid import month_after
from portal.charts.outlook import outlook_chart
from portal.ui import cells
from portal.ui.focus import DAY, Focus, portfolio_focus
from portal.ui.formatting import day_name, local
from portal.ui.guards import staff_only
from portal.ui.query import asked_choice, asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.schedule.day import chosen_programme

_HOURS = {str(hour): hour for hour in range(25)}


@staff_only
@require_safe
def schedule_outlook(request: HttpRequest) -> HttpResponse:
    buildings = visible_buildings(request.user)
    focus, programmes = portfolio_focus(request, buildings), list(Programme.objects.all())
    programme = chosen_programme(request, programmes)
    outlooks = current_outlooks(visible(Outlook.objects.all(), request.user), focus.until)
    outlooks = outlooks.filter(programme=programme) if programme else outlooks
    months, first = _months(request, focus)
    last, window = month_after(first) - DAY, _asked_window(request)
    context = {
        "focus": focus,
        "programmes": programmes,
        "programme": programme,
        "months": months,
        "first": first,
        "window": window,
        "hours": range(25),
        "window_is_backwards": _is_backwards(request),
    }
    if included := buildings.filter(pk__in=outlooks.values("building")).in_bulk():
        zone = (programme and programme.timezone) or focus.zone
        outlook = month_outlook(outlooks, first, last, window, main_calendar(included.values(), zone))
        context |= _reliability(outlooks, included) | {
            "missing_count": left_out(outlooks, focus.until, focus.now, programme).count(),
            "focus": replace(focus, zone=zone),
            "outlook": outlook,
            "leads": [(day - focus.day).days for day in (first, last)],
            "figure": outlook_chart(outlook, zone),
            "by_building": _building_table(outlook, outlooks, included),
            "by_day": _day_table(outlook),
        }
    return page(request, "schedule/outlook.html", context)


def _months(request: HttpRequest, focus: Focus) -> tuple[list[date], date]:
    """Return the first day still ahead in each month, and the one chosen: by default, of the first whole month."""
    months = {f"{first:%Y-%m}": first for first in (focus.next_day, month_after(focus.next_day))}
    return [*months.values()], months[
        asked_choice(request, "month", months, f"{month_after(focus.day):%Y-%m}")
    ]


def _asked_hours(request: HttpRequest) -> tuple[int, int]:
    return (
        _HOURS.get(asked_text(request, "from"), Window.from_hour),
        _HOURS.get(asked_text(request, "to"), Window.to_hour),
    )


def _is_backwards(request: HttpRequest) -> bool:
    from_hour, to_hour = _asked_hours(request)
    return from_hour >= to_hour


def _asked_window(request: HttpRequest) -> Window:
    window = Window() if _is_backwards(request) else Window(*_asked_hours(request))
    return replace(window, working_days_only=asked_text(request, "days") != "all")


def _reliability(outlooks: QuerySet[Outlook], included: dict[int, Building]) -> dict[str, object]:
    """Return what a reader needs in order to judge the figures."""
    facts = list(
        outlooks.values_list("building", "origin", "caveat", "awaits_pooling", "resource__reviewed_at")
    )
    indicative = [reviewed_at is None for *_, reviewed_at in facts]
    shares = {"simulated": [each.simulated for each in included.values()], "indicative": indicative}
    return {
        "labels": [word if all(flags) else f"partly {word}" for word, flags in shares.items() if any(flags)],
        "oldest_origin": min(origin for _, origin, *_ in facts),
        "fallback_count": len({pk for pk, _, caveat, *_ in facts if caveat}),
        "unpooled_count": len({pk for pk, _, _, awaits_pooling, _ in facts if awaits_pooling}),
        "indicative_count": sum(indicative),
    }


def _kw(heading: str, field: str, path: str) -> Column:
    return Column(heading, field, attrgetter(path))


def _building_table(
    outlook: MonthOutlook, outlooks: QuerySet[Outlook], buildings: dict[int, Building]
) -> Table:
    caveats = dict(outlooks.exclude(caveat="").values_list("building", "caveat"))
    origins = dict(outlooks.values_list("building", "origin"))
    columns = [
        Column("", "site", lambda row: buildings[row.building_id].site),
        Column(
            "Building",
            "building",
            lambda row: buildings[row.building_id].name,
            lambda row: cells.with_detail(
                cells.building_link(buildings[row.building_id]), caveats.get(row.building_id)
            ),
        ),
        Column("Share of the total, kW", "share_kw"),
        _kw("Lowest share, kW", "firm_kw", "in_window.firm_kw"),
        _kw("Firm alone, kW", "own_firm_kw", "in_window.own_firm_kw"),
        _kw("Expected, kW", "expected_kw", "in_window.expected_kw"),
        Column(
            "", "origin", lambda row: local(origins.get(row.building_id), buildings[row.building_id].timezone)
        ),
        Column("", "caveat", lambda row: caveats.get(row.building_id, "")),
        Column("", "simulated", lambda row: buildings[row.building_id].simulated),
    ]
    rows = [row for row in outlook.buildings if row.building_id in buildings]
    rows.sort(key=lambda row: (-row.share_kw if row.share_kw > 0 else 0, buildings[row.building_id].name))
    return Table("outlook-buildings", "By building", columns, rows, page_size=30, sortable=True)


def _day_table(outlook: MonthOutlook) -> Table:
    columns = [
        Column("Day", "day", show=lambda row: day_name(row.day) + ("" if row.counts else " (day off)")),
        Column("", "counts"),
        _kw("Firm, kW", "firm_kw", "in_window.firm_kw"),
        _kw("Gained by pooling, kW", "pooling_gain_kw", "in_window.pooling_gain_kw"),
        _kw("Expected, kW", "expected_kw", "in_window.expected_kw"),
        _kw("Firm, 24-hour mean, kW", "day_mean_firm_kw", "all_day.mean_firm_kw"),
        _kw("Expected, 24-hour mean, kW", "day_mean_expected_kw", "all_day.expected_kw"),
    ]
    return Table("outlook-days", "By day", columns, outlook.days, folds=False)
