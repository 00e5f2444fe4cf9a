"""What a message says, as data. A webhook carries these as they are, so their fields are public."""

from datetime import UTC, datetime
from typing import Any

from buildings.alerts.models import Alert
from buildings.events.models import Call, Event
from buildings.notifications.audience import topic_of
from buildings.notifications.models import Topic
from buildings.portfolio.models import Building

Facts = dict[str, Any]

_SEVERITIES = {Topic.CRITICAL: "critical", Topic.WARNINGS: "warning", Topic.NOTICES: "notice"}


def stamp(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def of_building(building: Building) -> Facts:
    return {"id": building.pk, "site": building.site, "name": building.name}


def of_event(event: Event) -> Facts:
    """Owners read it, so it holds neither the event's target nor its note."""
    return {
        "id": event.pk,
        "version": event.version,
        "programme": event.programme.name,
        "kind": event.kind,
        "timezone": event.timezone,
        "ramp_start": stamp(event.ramp_start),
        "start": stamp(event.start),
        "end": stamp(event.end),
    }


def of_call(call: Call) -> Facts:
    return {
        "id": call.pk,
        "building": of_building(call.building),
        "state": call.state,
        "target_kw": round(call.target_kw, 3),
        "due_at": stamp(call.due_at),
        "reason": call.reason,
    }


def of_alert(alert: Alert) -> Facts:
    return {
        "id": alert.pk,
        "kind": alert.kind,
        "severity": _SEVERITIES[topic_of(alert)],
        "building": of_building(alert.building) if alert.building else None,
        "summary": alert.summary,
        "likely_cause": alert.likely_cause,
        "started_at": stamp(alert.started_at),
        "timezone": alert.building.timezone if alert.building else "UTC",
    }
