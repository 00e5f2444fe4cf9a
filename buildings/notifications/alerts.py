"""Telling people of an alert as it opens."""

from typing import Any

from buildings.alerts.models import Alert
from buildings.notifications import facts
from buildings.notifications.audience import listeners, topic_of
from buildings.notifications.models import Message, Topic, WatchedAlert
from buildings.notifications.outbox import insert_all, new_message


def on_alert_saved(instance: Alert, created: bool, raw: bool, **_: Any) -> None:
    alert = instance
    if raw or not created or not _is_live(alert):
        return
    topic, about = topic_of(alert), {"alerts": [facts.of_alert(alert)]}
    priority = Message.Priority.URGENT if topic == Topic.CRITICAL else Message.Priority.ORDINARY
    if topic == Topic.CRITICAL:
        WatchedAlert.objects.create(alert=alert, told_at=alert.opened_at)
    insert_all(
        [
            new_message(
                Message.Kind.ALERT,
                priority,
                about,
                alert.opened_at,
                user_id=listener.user_id,
                channel_id=channel_id,
                state=Message.State.HELD,
            )
            for listener in listeners(topic, [alert.building_id] if alert.building_id else [])
            for channel_id in listener.channel_ids
        ]
    )


def _is_live(alert: Alert) -> bool:
    """Trouble that was over before it was found wakes nobody."""
    return not (alert.replayed or alert.resolved_at or (alert.building and alert.building.is_historic))
