"""Declaring, changing and removing controls and zones."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.metering.declaring import remove_part, save_comfort, save_parts
from buildings.metering.plant_series import meter_of
from buildings.portfolio.access import may_administer, may_set_comfort
from buildings.portfolio.models import Building, ComfortSettings, Control, Zone
from portal.forms.controls import (
    SPARE_ROWS,
    USUAL_LIMITS_C,
    AllZonesForm,
    ComfortForm,
    ControlRow,
    Rows,
    ZoneLimitsRow,
    ZoneRow,
)
from portal.ui.guards import admin_only, building_or_404
from portal.ui.query import asked_choice
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question
from portal.views.imports.common import days_between

_MANY_ROWS = 20
_NOT_SAVED = "Nothing is saved yet. Mend the rows that are marked."


@admin_only
def edit_controls(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    rows = Rows(ControlRow, list(building.controls.all()), submitted(request), spare=SPARE_ROWS, initial={})
    return _edit(request, building, rows, "controls", {})


def edit_zones(request: HttpRequest, site: str) -> HttpResponse:
    building = _whose_comfort(request, site)
    zones, is_admin = list(building.zones.all()), may_administer(request.user)
    for_all, data = AllZonesForm(submitted(request), prefix="all"), submitted(request)
    if for_all.is_valid():
        data = _with_common_limits(data, zones, for_all)
    spare = _MANY_ROWS if asked_choice(request, "rows", ["many"]) else SPARE_ROWS
    if is_admin:
        like_last = {"low_c": zones[-1].low_c, "high_c": zones[-1].high_c} if zones else USUAL_LIMITS_C
        rows = Rows(ZoneRow, zones, data, spare=spare, initial=like_last)
    else:
        rows = Rows(ZoneLimitsRow, zones, data, spare=0, initial={})
        rows.forms = rows.forms[: len(zones)]
    context = {"for_all": for_all if len(zones) > 1 else None, "offers_many": is_admin and spare < _MANY_ROWS}
    return _edit(request, building, rows, "zones", context, is_valid=not for_all.errors)


def edit_comfort(request: HttpRequest, site: str) -> HttpResponse:
    building = _whose_comfort(request, site)
    form = ComfortForm(submitted(request), instance=ComfortSettings.of(building))
    if form.is_valid():
        save_comfort(form.instance, now=timezone.now())
        return done(request, "Saved the comfort settings.", "building-controls", site)
    intro = (
        "PMV, the predicted mean vote of ISO 7730, says how a room feels: from \N{MINUS SIGN}3, cold, to +3, hot. "
        "Besides the temperature, it depends on these."
    )
    back = reverse("building-controls", args=[site])
    return form_page(request, form, title=f"Comfort in {building}", intro=intro, back=back)


@admin_only
def remove_control(request: HttpRequest, pk: int) -> HttpResponse:
    return _remove(request, get_object_or_404(Control, pk=pk), "Advice will no longer move it")


@admin_only
def remove_zone(request: HttpRequest, pk: int) -> HttpResponse:
    return _remove(request, get_object_or_404(Zone, pk=pk), "Advice will no longer keep its limits")


def _whose_comfort(request: HttpRequest, site: str) -> Building:
    building = building_or_404(request, site)
    if not may_set_comfort(request.user):
        raise PermissionDenied
    return building


def _with_common_limits(data: Any, zones: list[Zone], for_all: AllZonesForm) -> Any:
    data = data.copy()
    for name, limit_c in for_all.cleaned_data.items():
        for field in (f"part-{zone.pk}-{name}" for zone in zones):
            if limit_c is not None and field in data:
                data[field] = for_all[name].data
    return data


def _edit(
    request: HttpRequest,
    building: Building,
    rows: Rows,
    noun: str,
    more: dict[str, Any],
    *,
    is_valid: bool = True,
) -> HttpResponse:
    problem = _NOT_SAVED if request.method == "POST" else ""
    if is_valid and rows.is_valid():
        try:
            save_parts(building, rows.changed_parts(), now=timezone.now())
        except InputError as error:
            problem = f"Nothing is saved yet. {error}"
        else:
            return done(request, f"Saved the {noun}.", "building-controls", building.site)
    context = {"building": building, "rows": rows.forms, "problem": problem}
    return render(request, f"controls/edit_{noun}.html", context | more)


def _remove(request: HttpRequest, part: Control | Zone, effect: str) -> HttpResponse:
    building, meter = part.building, meter_of(part)
    if request.method == "POST":
        remove_part(part, now=timezone.now())
        return done(request, f"Removed {part}.", "building-controls", building.site)
    lost = "It has no readings to lose."
    if meter and meter.readings_start and meter.readings_end:
        days = days_between(meter.readings_start, meter.readings_end, building.timezone)
        lost = f"Its readings of {days} are deleted for good, and only sending them again brings them back."
    intro = (
        f"{lost} {effect}, and the API will refuse readings that name it. "
        "Load, schedules and settlements stay as they are."
    )
    back = reverse("building-controls", args=[building.site])
    return removal_question(request, f"Remove {part}?", intro, submit="Remove", back=back)
