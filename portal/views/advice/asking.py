"""Choosing a building's goal, and asking for a what-if or a day plan."""

from collections.abc import Callable
from datetime import timedelta
from zoneinfo import ZoneInfo

from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from buildings.advice.changes import save_preferences
from buildings.advice.models import Plan, Preferences
from buildings.advice.studies import ask_day_plan, ask_what_if
from buildings.errors import InputError
from buildings.portfolio.access import may_operate
from buildings.portfolio.models import Building
from forecasting.series.grid import local_day
from portal.forms.advice import DayPlanForm, PreferencesForm, WhatIfForm, next_afternoon
from portal.ui.guards import building_or_404
from portal.ui.responses import done, form_page, submitted


def goal(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    form = PreferencesForm(
        submitted(request), instance=Preferences.of(building), is_staff=may_operate(request.user)
    )
    if form.is_valid():
        save_preferences(form.instance, now=timezone.now())
        return done(request, "Saved. The advice follows in a moment.", "building-advice", site)
    intro = "Whatever the goal, advice keeps within the comfort limits and within what has been tried."
    back = reverse("building-advice", args=[site])
    return form_page(request, form, title=f"Goal of {building}", intro=intro, back=back)


def what_if(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    start = next_afternoon(building.clock(timezone.now()).astimezone(ZoneInfo(building.timezone)))
    form = WhatIfForm(submitted(request), initial={"start": start, "end": start + timedelta(hours=2)})
    intro = f"See what an event would ask of it. Nothing is called. Times are in {building.timezone}."
    return _ask(request, building, form, ask_what_if, f"Try a window at {building}", intro)


def day_plan(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    tomorrow = local_day(building.clock(timezone.now()), building.timezone) + timedelta(days=1)
    form = DayPlanForm(submitted(request), initial={"day": tomorrow})
    intro = (
        "Find the set points that cost least under its tariff, within the comfort limits and these bounds."
    )
    return _ask(request, building, form, ask_day_plan, f"Plan a day at {building}", intro)


def _ask(
    request: HttpRequest, building: Building, form: Form, ask: Callable[..., Plan], title: str, intro: str
) -> HttpResponse:
    back = reverse("building-advice", args=[building.site])
    with timezone.override(building.timezone):
        is_valid = form.is_valid()
    if is_valid:
        try:
            return redirect(f"{back}?plan={ask(building, **form.cleaned_data, now=timezone.now()).pk}")
        except InputError as error:
            form.add_error(None, str(error))
    return form_page(request, form, title=title, intro=intro, submit="Work it out", back=back)
