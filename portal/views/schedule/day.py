"""Schedule: what do we promise tomorrow?"""

from dataclasses import replace
from datetime import date

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.portfolio.access import visible, visible_buildings
from buildings.portfolio.models import Programme
from buildings.schedules.capacity import capacity_table, days_grid
from buildings.schedules.models import Schedule
from buildings.schedules.overrides import freeze_early, open_drafts
from buildings.schedules.overview import exposure_of, next_gate, statuses_by_day
from buildings.schedules.track_record import portfolio_record
from portal.charts.capacity import capacity_chart
from portal.ui.focus import DAY, Focus, portfolio_focus
from portal.ui.formatting import counted, day_name
from portal.ui.guards import signed_in, staff_only
from portal.ui.intervals import capacity_intervals
from portal.ui.labels import labels_of
from portal.ui.query import asked_day, asked_text
from portal.ui.responses import done, form_page, page
from portal.views.nominations.tables import day_table
from portal.views.schedule.tables import export_table, schedule_table

_DAYS_IN_STRIP = 8


@staff_only
@require_safe
def schedule_day(request: HttpRequest) -> HttpResponse:
    focus = portfolio_focus(request, visible_buildings(request.user))
    if not (asked_day(request) or focus.is_historic):
        focus = replace(focus, day=focus.next_day)
    programmes = list(Programme.objects.all())
    schedules, programme = _chosen_schedules(request, programmes)
    of_day, search = schedules.filter(day=focus.day), asked_text(request, "q")
    capacity = capacity_table(schedules, days_grid(schedules, focus.day, focus.day, focus.zone)).total()
    context = {
        "focus": focus,
        "programmes": programmes,
        "programme": programme,
        "search": search,
        "days": _day_strip(schedules, focus),
        "labels": labels_of(of_day, capacity.grid),
        "schedule_count": of_day.count(),
        "draft_count": open_drafts(of_day, focus.now).count(),
        "gate": next_gate(of_day, focus.now) or focus.next_gate(schedules),
        "exposure": exposure_of(capacity),
        "record": portfolio_record(focus.until, programme),
        "figure": capacity_chart(capacity, focus, with_firm=True, pooled=True, from_zero=False),
        "intervals": capacity_intervals(capacity, focus.zone),
        "schedules": schedule_table(of_day.filter(building__name__icontains=search), focus.now),
        "nominations": day_table(focus, programme),
        "export": export_table(of_day, focus.now),
    }
    return page(request, "schedule/day.html", context)


@staff_only
def freeze_day(request: HttpRequest) -> HttpResponse:
    day, now = asked_day(request), timezone.now()
    if day is None:
        raise Http404
    schedules, _ = _chosen_schedules(request, list(Programme.objects.all()))
    drafts = open_drafts(schedules.filter(day=day), now)
    back = f"{reverse('schedule')}?{request.GET.urlencode()}"
    if request.method == "POST":
        frozen = counted(freeze_early(drafts, by=signed_in(request), now=now), "draft")
        return done(request, f"Froze {frozen} for {day_name(day)}.", back)
    return freeze_question(request, f"{counted(drafts.count(), 'draft')} for {day_name(day)}", back)


def freeze_question(request: HttpRequest, what: str, back: str) -> HttpResponse:
    intro = (
        "A frozen schedule no longer follows new forecasts and cannot be overridden. This cannot be undone."
    )
    return form_page(request, None, title=f"Freeze {what}?", intro=intro, submit="Freeze now", back=back)


def chosen_programme(request: HttpRequest, programmes: list[Programme]) -> Programme | None:
    return {str(programme.pk): programme for programme in programmes}.get(asked_text(request, "programme"))


def _chosen_schedules(
    request: HttpRequest, programmes: list[Programme]
) -> tuple[QuerySet[Schedule], Programme | None]:
    schedules = visible(Schedule.objects.filter(building__archived_at=None), request.user)
    chosen = chosen_programme(request, programmes)
    return (schedules.filter(programme=chosen) if chosen else schedules), chosen


def _day_strip(schedules: QuerySet[Schedule], focus: Focus) -> list[tuple[date, str]]:
    is_in_coming_week = 0 <= (focus.day - focus.latest_day).days < _DAYS_IN_STRIP
    first = focus.latest_day if is_in_coming_week else focus.day - _DAYS_IN_STRIP // 2 * DAY
    days = [first + count * DAY for count in range(_DAYS_IN_STRIP)]
    statuses = statuses_by_day(schedules, days[0], days[-1])
    return [(day, statuses.get(day, "no schedule")) for day in days]
