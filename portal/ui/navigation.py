"""The menu and the rows of tabs. A new page, Building tab or Admin section is one more line here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from buildings.alerts.models import Alert
from buildings.portfolio.access import Visitor, may_administer, may_operate, visible
from portal.ui.outages import outage_for


@dataclass(frozen=True)
class Destination:
    label: str
    route: str
    icon: str = ""  # A symbol in static/portal/icons.svg.
    is_for: Callable[[Visitor], bool] = lambda user: True
    also: tuple[str, ...] = ()  # It is marked as current on routes whose names start with these.


MENU = [
    Destination("Portfolio", "home", "portfolio", may_operate),
    Destination(
        "My buildings",
        "my-buildings",
        "buildings",
        lambda user: not may_operate(user),
        ("building", "baseline"),
    ),
    Destination("Buildings", "buildings", "buildings", may_operate, ("building", "baseline")),
    Destination("Schedule", "schedule", "schedule", may_operate, ("schedule",)),
    Destination("Nominations", "nominations", "nominations", may_operate, ("nomination",)),
    Destination("Events", "events", "events", also=("event", "call")),
    Destination("Advice", "advice", "advice", also=("advice",)),
    Destination("Earnings", "earnings", "earnings", also=("statement", "programme")),
    Destination("Alerts", "alerts", "alerts", also=("alert",)),
    Destination("Models", "models", "models", may_operate, ("model-",)),
    Destination("Import", "imports", "import", also=("import", "upload")),
    Destination("Status", "status", "status", may_operate),
    Destination("Admin", "admin-buildings", "admin", may_administer, ("admin",)),
]
TABS = {
    "building": [
        Destination("Overview", "building"),
        Destination("Data", "building-data"),
        Destination("Model", "building-model"),
        Destination("Resources", "building-resources"),
        Destination("Appliances", "building-appliances", also=("building-appliance",)),
        Destination("Events", "building-events"),
        Destination("Baselines", "building-baselines"),
        Destination("Advice", "building-advice", also=("building-advice",)),
        Destination("Controls", "building-controls"),
        Destination("Tariff", "building-tariff"),
    ],
    "admin": [
        Destination("Buildings", "admin-buildings", also=("admin-buildings-archived",)),
        Destination("Resources", "admin-resources"),
        Destination("Appliances", "admin-appliances"),
        Destination("Programmes", "admin-programmes"),
        Destination("Tolerances", "admin-tolerances"),
        Destination("People", "admin-people"),
        Destination("Tokens", "admin-tokens"),
        Destination("Connections", "admin-connections", also=("admin-connection", "admin-received")),
        Destination("Notifications", "admin-notifications"),
        Destination("Messages", "admin-messages", also=("admin-message",)),
        Destination("Weather", "admin-weather"),
        Destination("Audit log", "admin-audit"),
    ],
}


def links(request: HttpRequest, destinations: list[Destination], *arguments: object) -> list[dict[str, Any]]:
    here = (request.resolver_match and request.resolver_match.url_name) or ""
    return [
        {
            "label": destination.label,
            "icon": destination.icon,
            "url": reverse(destination.route, args=arguments),
            "is_current": here == destination.route or here.startswith(destination.also),
        }
        for destination in destinations
        if destination.is_for(request.user)
    ]


def layout(request: HttpRequest) -> dict[str, Any]:
    """The context processor. Templates call these when they need them, so other pages pay nothing."""
    return {
        "menu": lambda: links(request, MENU),
        "waiting_alert_count": lambda: visible(
            Alert.objects.needing_attention(timezone.now()), request.user
        ).count(),
        "current_outage": lambda: outage_for(request.user, timezone.now()),
        "may_operate": lambda: may_operate(request.user),
        "may_administer": lambda: may_administer(request.user),
    }
