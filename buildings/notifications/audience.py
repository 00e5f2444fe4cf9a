"""Who is told of what, and where."""

from collections.abc import Collection
from dataclasses import dataclass

from buildings.alerts.models import Alert
from buildings.notifications.models import Channel, MailChoice, Topic
from buildings.portfolio.access import viewers_of
from buildings.portfolio.models import Role, User

_DEFAULT_TOPICS: dict[str, list[str]] = {
    Role.OWNER: [Topic.DISPATCHES, Topic.CRITICAL, Topic.WARNINGS, Topic.STATEMENTS],
    Role.STAFF: [Topic.DISPATCHES, Topic.CRITICAL, Topic.WARNINGS],
    Role.ADMIN: [Topic.DISPATCHES, Topic.CRITICAL, Topic.STATEMENTS],
}
SEVERITIES = {Topic.CRITICAL: "critical", Topic.WARNINGS: "warning", Topic.NOTICES: "notice"}
_NEED_NO_ACTION = (Alert.Kind.SURPLUS, Alert.Kind.FALLBACK, Alert.Kind.DRIFT)


@dataclass(frozen=True)
class Listener:
    user_id: int
    building_ids: set[int] | None  # Those of the news that they may see. None: the whole portfolio.
    channel_ids: list[int | None]  # None: e-mail.


def topic_of(alert: Alert) -> Topic:
    if alert.kind in _NEED_NO_ACTION:
        return Topic.NOTICES
    is_critical = alert.building_id is None or alert.kind == Alert.Kind.UNDER_DELIVERY
    return Topic.CRITICAL if is_critical else Topic.WARNINGS


def severity_of(alert: Alert) -> str:
    return SEVERITIES[topic_of(alert)]


def default_topics(user: User) -> list[str]:
    return list(_DEFAULT_TOPICS[user.role])


def mail_topics(user: User) -> list[str]:
    choice = MailChoice.objects.filter(user=user).first()
    return list(choice.topics) if choice else default_topics(user)


def listeners(topic: Topic, building_ids: Collection[int]) -> list[Listener]:
    """Return those who want the topic and may see any of the buildings, in the same few queries for any number."""
    viewers = viewers_of(building_ids)
    places: dict[int, list[int | None]] = {}
    for pk, role, chosen in User.objects.filter(pk__in=viewers).values_list(
        "pk", "role", "mail_choice__topics"
    ):
        places[pk] = [None] if topic in (_DEFAULT_TOPICS[role] if chosen is None else chosen) else []
    for pk, user_id, chosen in Channel.objects.filter(user__in=places).values_list("pk", "user", "topics"):
        if topic in chosen:
            places[user_id].append(pk)
    return [Listener(pk, viewers[pk], channel_ids) for pk, channel_ids in places.items() if channel_ids]
