"""What staff can do about a meter's model."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from buildings.forecasts.models import Selection
from buildings.forecasts.policy import pin_model
from buildings.forecasts.selection_queue import request_selection, start_due_selection
from buildings.metering.models import LOAD_KINDS, Meter
from buildings.schedules.triggers import request_plan
from portal.forms.pins import PinForm
from portal.ui.guards import signed_in, staff_only
from portal.ui.responses import form_page, submitted


@staff_only
@require_http_methods(["GET", "HEAD", "POST"])
def pin(request: HttpRequest, pk: int) -> HttpResponse:
    meter, now = _meter_or_404(pk), timezone.now()
    form = PinForm(meter.pins.first(), submitted(request))
    if form.is_valid():
        with transaction.atomic():
            made = pin_model(
                meter, form.model, reason=form.cleaned_data["reason"], by=signed_in(request), now=now
            )
            request_plan(meter.building, now)
        messages.success(request, f"{made}. The drafts are being made again.")
        return redirect(_tab_of(meter))
    title = f"Choose the model: {meter.building}, {str(meter).lower()}"
    intro = (
        "Your choice reaches the drafts at once, and holds until staff change it. "
        "Days whose gate has closed keep their forecast."
    )
    return form_page(request, form, title=title, intro=intro, back=_tab_of(meter))


@staff_only
@require_POST
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    meter, now = _meter_or_404(pk), timezone.now()
    if request_selection(meter, Selection.Trigger.ASKED, now):
        start_due_selection(now)
        messages.success(
            request, "The models will be compared as soon as the worker is free. The result will appear here."
        )
    else:
        messages.error(request, "Models can be compared once this meter has had its first forecast.")
    return redirect(_tab_of(meter))


def _meter_or_404(pk: int) -> Meter:
    return get_object_or_404(Meter.objects.filter(kind__in=LOAD_KINDS).select_related("building"), pk=pk)


def _tab_of(meter: Meter) -> str:
    return f"{reverse('building-model', args=[meter.building.site])}?meter={meter.kind}"
