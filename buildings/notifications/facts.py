"""What a message says, as data. A webhook carries these as they are, so they are named as in the API."""

from datetime import UTC, datetime
from typing import Any

from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.notifications.audience import severity_of
from buildings.portfolio.models import Building, Programme

Facts = dict[str, Any]


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def of_programme(programme: Programme) -> Facts:
    return {"programme": programme.pk, "programme_name": programme.name}


def of_event(event: Event) -> Facts:
    """Owners read it, so it holds no total."""
    return {
        "id": event.pk,
        "version": event.version,
        **of_programme(event.programme),
        "kind": event.kind,
        "timezone": event.timezone,
        "ramp_start": stamp(event.ramp_start),
        "start": stamp(event.start),
        "end": stamp(event.end),
    }


def of_call(call: Call) -> Facts:
    return {
        "id": call.pk,
        **_of_building(call.building),
        "status": call.state,
        "edition": call.edition,
        "target_kw": round(call.target_kw, 3),
        "due_at": stamp(call.due_at),
        "reason": call.reason,
    }


def of_alert(alert: Alert) -> Facts:
    return {
        "id": alert.pk,
        "kind": alert.kind,
        "severity": severity_of(alert),
        **_of_building(alert.building),
        "summary": alert.summary,
        "likely_cause": alert.likely_cause,
        "started_at": stamp(alert.started_at),
        "timezone": alert.building.timezone if alert.building else "UTC",
    }


def _of_building(building: Building | None) -> Facts:
    return {"site": building and building.site, "building_name": building and building.name}
