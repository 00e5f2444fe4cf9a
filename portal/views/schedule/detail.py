"""One resource's schedule for one day: its figures, its overrides, and freezing it early."""

from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.portfolio.access import visible
from buildings.schedules.capacity import capacity_table
from buildings.schedules.models import Schedule
from buildings.schedules.overrides import freeze_early, override
from buildings.schedules.overview import exposure_of, status_of
from portal.charts.capacity import capacity_chart
from portal.forms.conflicts import refuse_override
from portal.forms.overrides import OverrideForm
from portal.ui import cells
from portal.ui.focus import building_focus
from portal.ui.formatting import day_name, local, number, when
from portal.ui.guards import signed_in, staff_only
from portal.ui.intervals import capacity_intervals
from portal.ui.responses import done, page, submitted
from portal.ui.tables import Column, Table, time_column
from portal.views.schedule.day import freeze_question
from portal.views.schedule.tables import status_words, zone_of


@staff_only
def schedule_detail(request: HttpRequest, pk: int) -> HttpResponse:
    schedule = _schedule_or_404(request, pk)
    zone = zone_of(schedule)
    form = OverrideForm(schedule.grid, zone, submitted(request), initial={"seen_version": schedule.version})
    if form.is_valid():
        try:
            override(schedule, **form.cleaned_data, by=signed_in(request), now=timezone.now())
        except InputError as error:
            schedule = _schedule_or_404(request, pk)
            is_open = status_of(schedule, timezone.now()) == "draft"
            refuse_override(request, form, error, schedule.version, is_open=is_open)
        else:
            return done(request, "The draft is overridden.", "schedule-detail", pk)
    focus = replace(building_focus(request, schedule.building), zone=zone)
    capacity = capacity_table(Schedule.objects.filter(pk=pk), schedule.grid).total()
    context = {
        "schedule": schedule,
        "focus": focus,
        "labels": [*status_words(schedule, focus.now), *["simulated"] * schedule.building.simulated],
        "is_draft": status_of(schedule, focus.now) == "draft",
        "exposure": exposure_of(schedule),
        "figure": capacity_chart(capacity, focus, with_firm=True),
        "intervals": capacity_intervals(capacity, zone),
        "overrides": _override_table(schedule, zone),
        "form": form,
    }
    return page(request, "schedule/detail.html", context)


@staff_only
def freeze_one(request: HttpRequest, pk: int) -> HttpResponse:
    schedule, back = _schedule_or_404(request, pk), reverse("schedule-detail", args=[pk])
    if request.method != "POST":
        return freeze_question(
            request, f"{schedule.resource} at {schedule.building} for {day_name(schedule.day)}", back
        )
    count = freeze_early(Schedule.objects.filter(pk=pk), by=signed_in(request), now=timezone.now())
    return done(request, "The schedule is frozen." if count else "Its gate had already closed.", back)


def _schedule_or_404(request: HttpRequest, pk: int) -> Schedule:
    schedules = Schedule.objects.select_related("building", "resource", "programme", "frozen_by")
    return get_object_or_404(visible(schedules, request.user), pk=pk)


def _override_table(schedule: Schedule, zone: str) -> Table:
    columns = [
        Column("Version", "version"),
        Column(
            "Period",
            "",
            show=lambda row: f"{local(row.start, zone):%H:%M} to {local(row.end, zone):%H:%M %Z}",
        ),
        time_column("", "start", lambda row: zone),
        time_column("", "end", lambda row: zone),
        Column(
            "Promise, kW",
            "promised_kw",
            lambda row: row.kw,
            lambda row: "Forecast" if row.kw is None else number(row.kw),
        ),
        Column("Reason", "reason"),
        Column(
            "By", "made_by", show=lambda row: cells.with_detail(row.made_by, when(local(row.made_at, zone)))
        ),
        time_column("", "made_at", lambda row: zone),
    ]
    rows = schedule.overrides.select_related("made_by").order_by("-version")
    return Table("overrides", "Override history", columns, rows, "Nobody has overridden this schedule.")
