"""A building's Baselines tab: which baseline suits it, and its events."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from buildings.baselines.models import Trial
from buildings.baselines.trials import TRY, programme_rules, request_trial
from buildings.baselines.turns import is_under_way
from buildings.errors import InputError
from buildings.metering.models import Exclusion, Meter
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Building
from portal.charts.baselines import ranking_chart
from portal.forms.baselines import TrialForm
from portal.ui import cells
from portal.ui.formatting import counted, day_name, local
from portal.ui.guards import building_or_404, staff_only
from portal.ui.responses import done, form_page, page, submitted
from portal.ui.tables import Column, Table
from portal.views.baselines import ranking, wording


@require_safe
def tab(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    context: dict[str, Any] = {
        "building": building,
        "has_readings": Meter.Kind.TOTAL in meters_of(building),
        "events": _event_table(building),
    }
    if trial := Trial.objects.filter(building=building).first():
        context |= _trial_context(trial, building, timezone.now())
    return page(request, "baselines/suitability.html", context)


@staff_only
@require_http_methods(["GET", "HEAD", "POST"])
def start(request: HttpRequest, site: str) -> HttpResponse:
    building, form = building_or_404(request, site), TrialForm(submitted(request))
    if form.is_valid():
        try:
            trial = request_trial(building, form.design, now=timezone.now())
        except InputError as error:
            form.add_error(None, str(error))
        else:
            message = f"Every method will be tried on {counted(len(trial.start_minutes), 'placebo event')}."
            return done(request, message, "building-baselines", site)
    intro = (
        "Each method works out a baseline for the same hours of the latest ordinary days, as if there had been an "
        "event. Choose the hours in which events are called. It takes some minutes, and replaces the last trial."
    )
    back = reverse("building-baselines", args=[site])
    return form_page(
        request, form, title=f"Try every baseline: {building}", intro=intro, submit="Start", back=back
    )


def _trial_context(trial: Trial, building: Building, now: datetime) -> dict[str, Any]:
    entries, event_count = list(trial.entries.all()), len(trial.start_minutes)
    finished = [entry for entry in entries if entry.done_count == event_count]
    context: dict[str, Any] = {
        "trial": trial,
        "design": _design_in_words(trial, building.timezone),
        "done_count": len(finished),
        "asked_count": len(entries),
        "is_finished": len(finished) == len(entries),
        "is_working": len(finished) < len(entries) and is_under_way(TRY, building),
    }
    if not finished:
        return context
    rules = programme_rules(building, now)
    standings, scored_count = ranking.standings_of(trial, finished, rules)
    tried = [entry.parameters for entry in entries]
    bars = [(each.name, each.accuracy.rrmse_pct, bool(each.programmes)) for each in standings if each.place]
    return context | {
        "verdict": ranking.verdict_of(standings),
        "untried": [programme for programme, rule in rules.items() if rule.to_json() not in tried],
        "pooled": [programme for programme, rule in rules.items() if rule.level == "portfolio"],
        "ranking": ranking.ranking_table(standings, event_count),
        "scored_count": scored_count,
        "placebos": ranking.hours_table(trial, finished, building.timezone),
        "figure": ranking_chart(bars),
    }


def _design_in_words(trial: Trial, zone: str) -> str:
    grids = trial.grids
    first, start, end = (local(moment, zone) for moment in (grids[0].start, grids[-1].start, grids[-1].end))
    assert first
    assert start
    return (
        f"{counted(len(grids), 'placebo event')} from {start:%H:%M} to {end:%H:%M}, "
        f"between {day_name(first.date())} and {day_name(start.date())}."
    )


def _event_table(building: Building) -> Table:
    zone = building.timezone

    def link(mark: Exclusion) -> str:
        return cells.link(wording.period_in_words(mark.start, mark.end, zone), "baseline-compare", mark.pk)

    columns = [
        Column("Event", "from", lambda mark: local(mark.start, zone), link),
        Column("", "until", lambda mark: local(mark.end, zone)),
    ]
    marks = building.exclusions.filter(kind=Exclusion.Kind.EVENT)
    return Table(
        "events", "Baselines of its events", columns, marks, "It has taken part in no event.", page_size=10
    )
