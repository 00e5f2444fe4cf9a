"""Every method's baseline for one event of a building, side by side."""

import math
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods, require_safe

from buildings.baselines.alternatives import COMPARE, request_alternatives
from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.baselines.turns import is_under_way
from buildings.events.models import Call
from buildings.metering.models import Exclusion
from buildings.portfolio.access import visible
from forecasting.series.grid import Grid, floor_to_interval
from forecasting.series.intervals import IntervalSeries
from portal.charts.baselines import comparison_chart, surroundings
from portal.forms.baselines import MethodsForm
from portal.ui import cells
from portal.ui.formatting import counted, local, number, power
from portal.ui.guards import staff_only
from portal.ui.responses import form_page, page, submitted
from portal.ui.tables import Column, Table
from portal.ui.verdicts import Verdict
from portal.views.baselines import wording
from portal.views.baselines.reductions import Reduction

_PAYS, _BEST = "programme", "best estimate"


@dataclass(frozen=True)
class _Row:
    baseline: StoredBaseline
    reduction: Reduction
    role: str


@require_safe
def comparison(request: HttpRequest, pk: int) -> HttpResponse:
    mark, now = _event_or_404(request, pk), timezone.now()
    building, zone, call = mark.building, mark.building.timezone, _call_of(mark)
    alternatives = list(
        building.alternatives.filter(start=mark.start, end=mark.end).select_related("baseline")
    )
    roles = [(call.baseline, _PAYS), (call.best_estimate, _BEST)] if call else []
    roles += [(each.baseline, "") for each in alternatives]
    around = surroundings(Grid.spanning(floor_to_interval(mark.start, 60, zone), mark.end, 60), [], minutes=1)
    load = IntervalSeries.on_grid(around, metered_kw([building], around, now))
    rows = [
        _Row(each, Reduction.of(each, load.mean_over(each.grid, min_coverage=1)), role)
        for each, role in roles
        if each and (each.start, each.end) == (mark.start, mark.end)
    ]
    rows.sort(
        key=lambda row: (
            not row.role,
            bool(row.baseline.reason),
            0 if row.role or row.baseline.reason else -row.reduction.baseline_kw,
        )
    )
    waiting_count = sum(each.asked_at is not None for each in alternatives)
    named = {row.role: row.baseline for row in rows if row.role}
    others = [row.baseline for row in rows if not row.role]
    context = {
        "building": building,
        "mark": mark,
        "call": call,
        "period": wording.period_in_words(mark.start, mark.end, zone),
        "verdict": _verdict(rows),
        "waiting_count": waiting_count,
        "done_count": len(alternatives) - waiting_count,
        "asked_count": len(alternatives),
        "is_working": waiting_count and is_under_way(COMPARE, building),
        "figure": comparison_chart(
            (mark.start, mark.end), load, around, zone, named.get(_PAYS), named.get(_BEST), others
        ),
        "methods": _table(rows, zone),
    }
    return page(request, "baselines/compare.html", context)


@staff_only
@require_http_methods(["GET", "HEAD", "POST"])
def run(request: HttpRequest, pk: int) -> HttpResponse:
    mark, form = _event_or_404(request, pk), MethodsForm(submitted(request))
    back = reverse("baseline-compare", args=[pk])
    if form.is_valid():
        names, call = form.cleaned_data["methods"], _call_of(mark)
        request_alternatives(
            mark.building,
            (mark.start, mark.end),
            names,
            now=timezone.now(),
            dispatched_at=min(call.called_at, mark.start) if call and call.called_at else None,
            timezone=call.event.baseline_timezone if call else "",
        )
        messages.success(request, f"Asked for {counted(len(names), 'baseline')}.")
        return redirect(back)
    period = wording.period_in_words(mark.start, mark.end, mark.building.timezone)
    intro = f"For the event of {period}, with today's readings and parameters. What is paid does not change."
    title = f"Compare baselines: {mark.building}"
    return form_page(request, form, title=title, intro=intro, submit="Work them out", back=back)


def _event_or_404(request: HttpRequest, pk: int) -> Exclusion:
    marks = Exclusion.objects.filter(kind=Exclusion.Kind.EVENT).select_related("building")
    return get_object_or_404(visible(marks, request.user), pk=pk)


def _call_of(mark: Exclusion) -> Call | None:
    calls = Call.objects.select_related("baseline", "best_estimate", "event__programme")
    return calls.filter(exclusions=mark).first()


def _verdict(rows: list[_Row]) -> Verdict:
    known = [row for row in rows if not row.baseline.reason]
    if len(known) < 2:
        detail = "Staff can have any method work out this event's baseline."
        return Verdict("unknown", "There is nothing to compare yet", detail)
    is_metered = not any(math.isnan(row.reduction.kw) for row in known)
    kw = [row.reduction.kw if is_metered else row.reduction.baseline_kw for row in known]
    span = f"{number(min(kw))} to {power(max(kw))}"
    headline = f"The methods put the {'cut' if is_metered else 'baseline'} at {span}"
    names = {_PAYS: "The programme's rule", _BEST: "The best estimate"}
    said = [
        f"{names[row.role]} gives {power(each)}." for row, each in zip(known, kw, strict=True) if row.role
    ]
    return Verdict("unknown", headline, " ".join([*said, "Payment always follows the programme's rule."]))


def _table(rows: list[_Row], zone: str) -> Table:
    def method(row: _Row) -> str:
        stored = row.baseline
        words = [row.role] * (row.role == _BEST) + ["altered"] * (
            not row.role and wording.is_altered(stored.method, stored.parameters)
        )
        name = format_html(
            "{} {}", cells.link(wording.name_of(stored.method), "baseline", stored.pk), cells.badges(words)
        )
        return cells.with_detail(name, wording.description_of(stored.method, stored.parameters))

    def remarks(row: _Row) -> str:
        return " ".join([row.baseline.reason, *row.baseline.warnings]).strip()

    def band(row: _Row) -> Any:
        low_kw, high_kw = row.baseline.low_kw, row.baseline.high_kw
        shown = number(row.reduction.baseline_kw)
        return (
            shown if low_kw is None else format_html("{} ({} to {})", shown, number(low_kw), number(high_kw))
        )

    columns = [
        Column("Method", "method", lambda row: row.baseline.method, method),
        Column("", "role"),
        Column("Baseline, kW", "baseline_kw", lambda row: row.reduction.baseline_kw, band),
        Column("", "p10_kw", lambda row: row.baseline.low_kw),
        Column("", "p90_kw", lambda row: row.baseline.high_kw),
        Column("", "metered_kw", lambda row: row.reduction.metered_kw),
        Column("Cut, kW", "cut_kw", lambda row: row.reduction.kw),
        Column("Cut, kWh", "cut_kwh", lambda row: row.reduction.kwh),
        Column("Worked out", "made_at", lambda row: local(row.baseline.made_at, zone)),
        Column("Remarks" if any(map(remarks, rows)) else "", "remarks", remarks, remarks),
    ]
    return Table(
        "methods", "Side by side", columns, rows, "No baseline has been worked out yet.", sortable=True
    )
