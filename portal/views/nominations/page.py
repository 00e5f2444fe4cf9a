"""Nominations: how much do we offer, what should it earn, and what could go wrong?"""

from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.errors import InputError
from buildings.nominations import decisions
from buildings.nominations.models import Nomination
from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import enrolled_resources, terms_numbered, terms_on
from portal.charts.nominations import nomination_charts
from portal.forms.conflicts import refuse_override
from portal.forms.nominations import AcceptForm, OverrideForm, seen_token
from portal.ui.focus import DAY, Focus, portfolio_focus
from portal.ui.formatting import counted
from portal.ui.guards import signed_in, staff_only
from portal.ui.query import asked_day
from portal.ui.responses import done, page, submitted
from portal.views.nominations.tables import curve_table, decision_table, share_table, windows_table
from portal.views.nominations.wording import money, percent, period_name, status_of, status_words
from portal.views.schedule.day import chosen_programme

_PERIODS_BEFORE, _PERIODS_SHOWN = 2, 8


@staff_only
@require_safe
def nomination_list(request: HttpRequest) -> HttpResponse:
    focus, programmes = (
        portfolio_focus(request, visible_buildings(request.user)),
        list(Programme.objects.all()),
    )
    programme = chosen_programme(request, programmes) or _busiest(programmes)
    rows = Nomination.objects.filter(programme=programme).select_related("programme")
    if not asked_day(request):
        opens_next = rows.filter(frozen_at=None, gate_at__gt=focus.clock).first() or rows.last()
        focus = replace(focus, day=opens_next.first_day if opens_next else focus.next_day)
    chosen = rows.filter(first_day__lte=focus.day, last_day__gte=focus.day).first()
    if chosen:
        return _page(request, focus, chosen, OverrideForm(initial={"seen_version": chosen.version}))
    context: dict[str, Any] = {"focus": focus, "programmes": programmes, "programme": programme}
    if programme:
        context |= {
            "periods": _period_strip(programme, focus.day, focus.now),
            "is_in_season": terms_on(programme, focus.day).terms.in_season(focus.day),
            "has_resources": enrolled_resources(programme, focus.day).exists(),
        }
    return page(request, "nominations/page.html", context)


@staff_only
def nomination_detail(request: HttpRequest, pk: int) -> HttpResponse:
    nomination = get_object_or_404(Nomination.objects.select_related("programme"), pk=pk)
    form = OverrideForm(submitted(request), initial={"seen_version": nomination.version})
    if form.is_valid():
        try:
            decisions.override(nomination, **form.cleaned_data, by=signed_in(request), now=timezone.now())
        except InputError as error:
            nomination = Nomination.objects.filter(pk=pk).first() or nomination
            is_open = decisions.is_open(nomination, timezone.now())
            refuse_override(request, form, error, nomination.version, is_open=is_open)
        else:
            what = "follows the suggestion again" if form.cleaned_data["kw"] is None else "is overridden"
            return done(request, f"The nomination {what}.", "nomination", pk)
    focus = replace(portfolio_focus(request, visible_buildings(request.user)), day=nomination.first_day)
    return _page(request, focus, nomination, form)


@staff_only
@require_POST
def accept(request: HttpRequest) -> HttpResponse:
    form = AcceptForm(request.POST)
    seen = form.cleaned_data["seen"] if form.is_valid() else []
    back = reverse("nomination", args=[seen[0].nomination.pk]) if seen else reverse("nominations")
    try:
        if not seen:
            raise InputError("Those nominations are no longer there. Look again, then accept.")
        decisions.accept(seen, by=signed_in(request), now=timezone.now())
    except InputError as error:
        messages.error(request, str(error))
        return redirect(back)
    return done(request, f"Accepted {counted(len(seen), 'suggestion')}.", back)


def _page(request: HttpRequest, focus: Focus, chosen: Nomination, form: OverrideForm) -> HttpResponse:
    programme, now = chosen.programme, focus.now
    rows = list(programme.nominations.filter(first_day=chosen.first_day))
    undecided = [each for each in rows if decisions.is_open(each, now) and not each.decision]
    terms = terms_numbered(programme, chosen.terms_number)
    expected, bad, chance = chosen.figures_at(chosen.kw)
    context = {
        "focus": replace(focus, zone=chosen.timezone),
        "programmes": list(Programme.objects.all()),
        "programme": programme,
        "periods": _period_strip(programme, chosen.first_day, now),
        "period": period_name(chosen),
        "nomination": chosen,
        "rows": rows,
        "status": status_of(chosen, now),
        "labels": [word for word in status_words(chosen, now) if word != chosen.decision]
        + ["simulated"] * chosen.shares.filter(building__simulated=True).exists(),
        "undecided": seen_token(undecided),
        "undecided_count": len(undecided),
        "seen": seen_token([chosen]),
        "total": money(sum(each.figures_at(each.kw)[0] for each in rows), chosen.currency),
        "expected": money(expected, chosen.currency),
        "bad": money(bad, chosen.currency),
        "chance": percent(chance),
        "at_firm": money(chosen.figures_at(chosen.firm_kw)[0], chosen.currency),
        "is_bold": chosen.figures_at(chosen.suggested_kw)[2] > 0.5,
        "terms": terms,
        "charts": nomination_charts(chosen),
        "windows": windows_table(rows, now, "Windows"),
        "shares": share_table(chosen),
        "decisions": decision_table(chosen),
        "curve": curve_table(chosen),
        "form": form,
    }
    return page(request, "nominations/page.html", context)


def _busiest(programmes: list[Programme]) -> Programme | None:
    """Return the first that has nominations, or else the first."""
    return Programme.objects.filter(nominations__isnull=False).first() or next(iter(programmes), None)


def _period_strip(programme: Programme, day: date, now: datetime) -> list[tuple[date, str, str]]:
    days = programme.nominations.values_list("first_day", flat=True).distinct()
    before = list(days.filter(first_day__lte=day - DAY).order_by("-first_day")[: _PERIODS_SHOWN - 1])
    after = list(
        days.filter(first_day__gte=day).order_by("first_day")[
            : _PERIODS_SHOWN - min(len(before), _PERIODS_BEFORE)
        ]
    )
    shown = programme.nominations.filter(first_day__in=before[: _PERIODS_SHOWN - len(after)] + after)
    by_day = {each.first_day: each for each in shown.defer("curve")}
    return [
        (first, period_name(each), "late" if each.is_late else status_of(each, now))
        for first, each in by_day.items()
    ]
