"""Offering test days, and taking them up."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods

from buildings.advice import trials
from buildings.advice.models import Fit, TrialDay
from buildings.advice.steps import step_minutes_of
from buildings.errors import InputError
from buildings.portfolio.models import Building, Control
from forecasting.series.grid import from_minute, local_day
from portal.forms.advice import TrialForm
from portal.ui.formatting import local
from portal.ui.guards import building_or_404, signed_in
from portal.ui.responses import done, page
from portal.ui.tables import Column, Table
from portal.views.advice.evidence import variation_table
from portal.views.advice.tables import keyed
from portal.views.advice.wording import NumberColumn, setting


@require_http_methods(["GET", "HEAD", "POST"])
def trial_days(request: HttpRequest, site: str) -> HttpResponse:
    """The wish is in the address, so that the plan that is taken up is the one that was shown."""
    building, now = building_or_404(request, site), timezone.now()
    if "show" in request.POST:
        wish = {name: request.POST.getlist(name) for name in TrialForm.base_fields}
        return redirect(reverse("building-advice-tests", args=[site], query=wish))
    controls, fit = list(building.controls.all()), Fit.objects.filter(building=building).defer("blob").first()
    today = local_day(now, building.timezone)
    asked = request.GET if "first_day" in request.GET else _usual_wish(controls, fit, today)
    form = TrialForm(controls, today, asked)
    days = list(building.trial_days.filter(exclusion__end__gt=now))
    is_taken_up = bool(days)
    try:
        if controls and not is_taken_up and form.is_valid():
            days = trials.offer(building, form.wish(), step_minutes_of(building) or 60)
            if request.method == "POST":
                trials.take_up(building, days, by=signed_in(request), now=now)
                _warn_of_promises(request, building, days)
                return done(request, f"{len(days)} test days are taken up.", "building-advice-tests", site)
    except InputError as error:
        form.add_error(None, str(error))
    context = {
        "building": building,
        "has_controls": bool(controls),
        "form": form,
        "days": days,
        "is_taken_up": is_taken_up,
        "variations": variation_table(fit) if fit and fit.variations else None,
        "moves": _move_table(days, controls, building.timezone),
    }
    return page(request, "advice/trials.html", context)


def _usual_wish(controls: list[Control], fit: Fit | None, today: date) -> dict[str, Any]:
    every = [control.pk for control in controls]
    lacking = [pk for pk in every if fit and pk in fit.lacking]
    first_day = today + timedelta(days=2)  # Tomorrow may already be promised.
    return {
        "first_day": first_day,
        "days": "working",
        "opens": "09:00",
        "closes": "18:00",
        "controls": lacking or every,
    }


def _warn_of_promises(request: HttpRequest, building: Building, days: Sequence[TrialDay]) -> None:
    frozen = building.schedules.exclude(frozen_at=None)
    if frozen.filter(end__gt=days[0].exclusion.start).exists():
        messages.warning(request, "Part of that time is already promised, and that promise stands.")


def _move_table(days: Sequence[TrialDay], controls: list[Control], zone: str) -> Table:
    by_id = {control.pk: control for control in controls}
    rows = [
        {
            "timestamp": local(from_minute(move["at"]), zone),
            "control": control.name,
            "value": move["value"],
            "unit": control.unit,
            "back_to_usual": move["value"] is None,
        }
        for day in days
        for move in day.moves
        if (control := by_id.get(move["id"]))
    ]
    columns: list[Column] = [
        keyed("When", "timestamp"),
        keyed("Control", "control"),
        NumberColumn(
            "Set to",
            "value",
            lambda row: row["value"],
            lambda row: "Its usual value" if row["back_to_usual"] else setting(row["value"], row["unit"]),
        ),
        keyed("", "unit"),
        keyed("", "back_to_usual"),
    ]
    return Table("test-days", "Moves", columns, rows, page_size=30, folds=False)
