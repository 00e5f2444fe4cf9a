"""One alert, its evidence, and what people do about it."""

from datetime import date, timedelta

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from buildings.alerts import actions
from buildings.alerts.models import Alert
from buildings.events.alerts import event_id_of
from buildings.events.models import Event
from buildings.events.visibility import visible_events
from buildings.forecasts.reports import scores_up_to
from buildings.metering.models import Meter
from buildings.openadr.alerts import source_of
from buildings.openadr.models import Connection
from buildings.portfolio.access import may_administer, may_operate, visible, visible_buildings
from buildings.schedules.capacity import capacity_table, days_grid, schedules_of
from forecasting.series.grid import local_day
from forecasting.trust.spells import USUAL_DAYS
from portal.charts.accuracy import daily_error_chart
from portal.charts.capacity import capacity_chart
from portal.charts.figures import Figure
from portal.forms.alerts import SNOOZE_HOURS, NoteForm, SnoozeForm
from portal.ui.alert_lists import alert_labels
from portal.ui.focus import DAY, WEEK, building_focus, portfolio_focus
from portal.ui.guards import signed_in, staff_only
from portal.ui.intervals import capacity_intervals
from portal.ui.responses import done, page


@require_safe
def alert_detail(request: HttpRequest, pk: int) -> HttpResponse:
    alert = _alert_or_404(request, pk)
    if alert.building:
        focus, schedules = building_focus(request, alert.building), schedules_of([alert.building])
    else:
        buildings = visible_buildings(request.user)
        focus, schedules = portfolio_focus(request, buildings), schedules_of(buildings)
    end = alert.resolved_at or focus.clock
    last_day = local_day(end, focus.zone)
    first_day = max(min(local_day(alert.started_at, focus.zone), last_day) - DAY, last_day - WEEK)
    capacity = capacity_table(schedules, days_grid(schedules, first_day, last_day, focus.zone)).total()
    context = {
        "alert": alert,
        "focus": focus,
        "status": alert.status_at(focus.now),
        "labels": alert_labels(alert),
        "end": end,
        "last_day": last_day,
        "figure": capacity_chart(capacity, focus, highlight=(alert.started_at, end)),
        "intervals": capacity_intervals(capacity, focus.zone),
        "error_charts": _error_charts(alert, last_day),
        "is_about_model": alert.kind in (Alert.Kind.DRIFT, Alert.Kind.FALLBACK),
        "event": _event_of(alert, request),
        "source_url": _source_url(alert, request),
        "notes": alert.notes.select_related("author") if may_operate(request.user) else [],
        "form": NoteForm(),
        "snooze_hours": SNOOZE_HOURS,
    }
    return page(request, "alerts/detail.html", context)


@require_POST
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    alert = _alert_or_404(request, pk)
    actions.acknowledge(alert, by=signed_in(request), now=timezone.now())
    return done(request, f"Acknowledged: {alert}.", "alert", pk)


@staff_only
@require_POST
def snooze(request: HttpRequest, pk: int) -> HttpResponse:
    alert, form = _alert_or_404(request, pk), SnoozeForm(request.POST)
    if not form.is_valid():
        raise BadRequest("That is not one of the lengths on offer.")
    hours = form.cleaned_data["hours"]
    actions.snooze(alert, until=timezone.now() + timedelta(hours=hours) if hours else None)
    return done(
        request, f"Snoozed for {SNOOZE_HOURS[hours]}." if hours else "No longer snoozed.", "alert", pk
    )


@staff_only
@require_POST
def add_note(request: HttpRequest, pk: int) -> HttpResponse:
    alert, form = _alert_or_404(request, pk), NoteForm(request.POST)
    if not form.is_valid():
        messages.error(request, "A note needs some text, and at most 2,000 characters.")
        return redirect("alert", pk)
    actions.add_note(alert, form.cleaned_data["text"], by=signed_in(request), now=timezone.now())
    return done(request, "Note added.", "alert", pk)


def _error_charts(alert: Alert, last_day: date) -> list[tuple[Meter, Figure]]:
    """Drift shows in the daily errors, with the weeks before it to compare."""
    if alert.kind != Alert.Kind.DRIFT or alert.building is None:
        return []
    zone, charts = alert.building.timezone, []
    first_day = local_day(alert.started_at, zone)
    for meter in alert.building.meters.filter(trust__isnull=False):
        scores = scores_up_to(meter, last_day, (last_day - first_day).days + USUAL_DAYS)
        if figure := daily_error_chart(scores, zone, highlight=(first_day, last_day - DAY)):
            charts.append((meter, figure))
    return charts


def _event_of(alert: Alert, request: HttpRequest) -> Event | None:
    events = visible_events(request.user)
    if alert.building and alert.kind == Alert.Kind.UNDER_DELIVERY:
        later = events.filter(cancelled_at=None, end__gt=alert.opened_at, calls__building=alert.building)
        return later.order_by("start").first()
    return events.filter(pk=pk).first() if (pk := event_id_of(alert)) else None


def _source_url(alert: Alert, request: HttpRequest) -> str:
    source = source_of(alert) if may_administer(request.user) else None
    name = "admin-connection" if isinstance(source, Connection) else "admin-received"
    return reverse(name, args=[source.pk]) if source else ""


def _alert_or_404(request: HttpRequest, pk: int) -> Alert:
    return get_object_or_404(visible(Alert.objects.select_related("building"), request.user), pk=pk)
