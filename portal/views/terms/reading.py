"""Programmes: what have we signed up to?"""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.portfolio.access import may_administer, may_operate, visible, visible_programmes
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.programmes.terms import Terms
from forecasting.series.grid import local_day
from portal.ui import cells
from portal.ui.formatting import day_name
from portal.ui.query import asked_day
from portal.ui.responses import page
from portal.ui.tables import Column, Table
from portal.views.terms.history import history_table
from portal.views.terms.wording import baseline_facts, calling_facts, payment_facts


@require_safe
def programme_list(request: HttpRequest) -> HttpResponse:
    now = timezone.now()
    terms = {
        each: terms_on(each, local_day(now, each.timezone or "UTC")).terms
        for each in visible_programmes(request.user)
    }
    columns = [
        Column("Programme", "name", show=lambda row: cells.link(row.name, "programme", row.pk)),
        Column("Nominated by the", "nomination_period", lambda row: terms[row].nomination_period),
        Column("Currency", "currency", lambda row: terms[row].currency),
        Column("About", "description", lambda row: terms[row].description),
    ]
    empty = "No programme yet. A building joins one through its resources."
    return page(
        request, "terms/list.html", {"rows": Table("programmes", "Programmes", columns, list(terms), empty)}
    )


@require_safe
def programme_detail(request: HttpRequest, pk: int) -> HttpResponse:
    programme = get_object_or_404(visible_programmes(request.user), pk=pk)
    zone = calendar_of(programme).timezone
    day = asked_day(request) or local_day(timezone.now(), zone)
    number, terms = terms_on(programme, day)
    context = {
        "programme": programme,
        "zone": zone,
        "day": day,
        "number": number,
        "terms": terms,
        "coming": programme.terms_versions.filter(first_day__gt=day, number__gt=number)
        .order_by("first_day", "-number")
        .first(),
        "calling": calling_facts(programme, terms),
        "paying": payment_facts(terms),
        "measuring": baseline_facts(terms.baseline),
        "enrolments": _enrolment_table(request, programme, terms),
        "history": history_table(programme, zone) if may_operate(request.user) else None,
    }
    return page(request, "terms/detail.html", context)


def _enrolment_table(request: HttpRequest, programme: Programme, terms: Terms) -> Table:
    usual = f"{terms.owner_share_pct.normalize():f}%, as the terms say"
    columns = [
        *cells.building_columns(lambda row: row.building),
        Column("First day", "first_day"),
        Column("Last day", "last_day", show=lambda row: day_name(row.last_day) if row.last_day else "No end"),
        Column(
            "Owner's share",
            "owner_share_pct",
            show=lambda row: (
                usual if row.owner_share_pct is None else f"{row.owner_share_pct.normalize():f}%"
            ),
        ),
    ]
    if may_administer(request.user):
        columns.append(Column("Change", "", show=lambda row: cells.link("Edit", "admin-enrolment", row.pk)))
    rows = visible(programme.enrolments.select_related("building"), request.user)
    empty = "No building has dates or a share of its own."
    return Table("enrolments", "Enrolment", columns, rows.order_by("building__name", "first_day"), empty)
