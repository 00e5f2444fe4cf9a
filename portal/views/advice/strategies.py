"""Listing, adding, changing and removing a building's strategies."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html_join

from buildings.advice import changes
from buildings.advice.models import Strategy
from buildings.errors import InputError
from buildings.portfolio.access import visible
from buildings.portfolio.models import Building
from portal.forms.advice import StrategyForm
from portal.ui import cells
from portal.ui.guards import building_or_404
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.advice.wording import settings


def strategy_table(building: Building) -> Table:
    controls = list(building.controls.values("id", "name", "unit"))

    def stages(strategy: Strategy) -> list[str]:
        lines = []
        for stage in strategy.stages:
            values, minute = stage["values"], stage["from_minute"]
            points = [
                each | {"value": values[str(each["id"])]} for each in controls if str(each["id"]) in values
            ]
            lines.append(
                f"{f'After {minute} min' if minute else 'From the start'}: {settings(points) or 'as usual'}."
            )
        return lines

    columns = [
        Column("Strategy", "name", show=lambda row: cells.link(row.name, "advice-strategy", row.pk)),
        Column(
            "Stages",
            "stages",
            lambda row: " ".join(stages(row)),
            lambda row: format_html_join("", "<div>{}</div>", zip(stages(row), strict=True)),
        ),
        Column(
            "Release",
            "release_minutes",
            show=lambda row: f"Over {row.release_minutes} min" if row.release_minutes else "At once",
        ),
    ]
    empty = "None yet. Add the rule that the building follows today, to see it beside the advice."
    return Table("strategies", "Strategies", columns, list(building.strategies.all()), empty)


def new_strategy(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    if not building.controls.exists():
        return redirect("building-advice", site)
    return _edit(request, building, None)


def edit_strategy(request: HttpRequest, pk: int) -> HttpResponse:
    strategy = _strategy_or_404(request, pk)
    return _edit(request, strategy.building, strategy)


def remove_strategy(request: HttpRequest, pk: int) -> HttpResponse:
    strategy = _strategy_or_404(request, pk)
    if request.method == "POST":
        changes.remove_strategy(strategy, now=timezone.now())
        return done(request, f"Removed {strategy}.", "building-advice", strategy.building.site)
    return form_page(
        request,
        None,
        title=f"Remove {strategy}?",
        intro="It will no longer be judged beside the advice.",
        submit="Remove",
        danger=True,
        back=reverse("advice-strategy", args=[pk]),
    )


def _strategy_or_404(request: HttpRequest, pk: int) -> Strategy:
    return get_object_or_404(visible(Strategy.objects.select_related("building"), request.user), pk=pk)


def _edit(request: HttpRequest, building: Building, strategy: Strategy | None) -> HttpResponse:
    title = f"{strategy or 'Add a strategy'} at {building}"
    form = StrategyForm(building, submitted(request), instance=strategy)
    if form.is_valid():
        try:
            changes.save_strategy(form.instance, now=timezone.now())
            return done(
                request, f"Saved {form.instance}. It is judged in a moment.", "building-advice", building.site
            )
        except InputError as error:
            form.add_error("name", str(error))
    return form_page(
        request,
        form,
        title=title,
        intro="Each stage lasts until the next. A control that it leaves blank is at its usual value.",
        back=reverse("building-advice", args=[building.site]),
        remove=strategy and reverse("advice-strategy-remove", args=[strategy.pk]),
    )
