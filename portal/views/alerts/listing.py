"""Alerts: what needs me?"""

from datetime import datetime

from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.alerts.models import Alert
from buildings.portfolio.access import visible, visible_buildings
from buildings.portfolio.zones import main_timezone
from portal.ui import cells
from portal.ui.alert_lists import alert_labels, most_urgent_first
from portal.ui.formatting import duration, local, when
from portal.ui.query import asked_choice, asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table, time_column

_VIEWS = {"open": Q(resolved_at=None), "resolved": Q(resolved_at__isnull=False), "all": Q()}
_EMPTY = {
    "open": "All quiet. Shortfalls and meter faults appear here as they are found.",
    "resolved": "No alert has been resolved yet.",
    "all": "There have been no alerts. Shortfalls and meter faults appear here as they are found.",
}


@require_safe
def alert_list(request: HttpRequest) -> HttpResponse:
    now, search = timezone.now(), asked_text(request, "q")
    show, kind = (
        asked_choice(request, "show", _VIEWS, "open"),
        asked_choice(request, "kind", Alert.Kind.values),
    )
    alerts = visible(Alert.objects.all(), request.user)
    if kind:
        alerts = alerts.filter(kind=kind)
    if search:
        alerts = alerts.filter(Q(building__name__icontains=search) | Q(building__site__icontains=search))
    counts = alerts.aggregate(**{name: Count("pk", filter=rule) for name, rule in _VIEWS.items()})
    alerts = alerts.filter(_VIEWS[show])
    is_filtered = bool(kind or search)
    columns = _columns(main_timezone(visible_buildings(request.user)), now)
    empty = "No alert matches. Clear the search or the filter." if is_filtered else _EMPTY[show]
    context = {
        "views": counts.items(),
        "show": show,
        "kinds": Alert.Kind.choices,
        "kind": kind,
        "search": search,
        "alerts": Table(
            "alerts", f"{show.capitalize()} alerts", columns, most_urgent_first(alerts, now), empty, 25
        ),
    }
    return page(request, "alerts/list.html", context)


def _columns(portfolio_zone: str, now: datetime) -> list[Column]:
    def zone_of(alert: Alert) -> str:
        return alert.building.timezone if alert.building else portfolio_zone

    def since(alert: Alert) -> str:
        end = alert.resolved_at or (alert.building.clock(now) if alert.building else now)
        started = when(local(alert.started_at, zone_of(alert)))
        return cells.with_detail(started, f"For {duration(end - alert.started_at)}")

    def status(alert: Alert) -> str:
        if alert.status_at(now) == Alert.Status.OPEN:
            return cells.post_button("Acknowledge", "alert-acknowledge", alert.pk)
        return cells.badge(alert.status_at(now))

    return [
        Column("", "id"),
        Column("Alert", "kind", show=lambda alert: cells.badge(alert.get_kind_display())),
        Column("", "site", lambda alert: alert.building.site if alert.building else "portfolio"),
        Column("Where", "building", show=_place),
        Column(
            "What happened",
            "summary",
            show=lambda alert: cells.with_detail(alert.summary, alert.likely_cause),
        ),
        Column("", "likely_cause"),
        Column("Deviation, kW", "deviation_kw", show=lambda alert: cells.deviation(alert.deviation_kw)),
        Column("Since", "started_at", lambda alert: local(alert.started_at, zone_of(alert)), since),
        time_column("", "resolved_at", zone_of),
        Column("Status", "status", lambda alert: alert.status_at(now), status),
        Column("", "replayed"),
    ]


def _place(alert: Alert) -> str:
    return cells.with_detail(
        cells.link(alert.building or "Portfolio", "alert", alert.pk),
        ", ".join(alert_labels(alert)).capitalize(),
    )
