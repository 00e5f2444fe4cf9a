from datetime import timedelta

from buildings.alerts.episodes import Episode, reconcile
from buildings.events.models import Call
from buildings.events.signals import event_changed
from buildings.notifications.models import MailChoice, Topic
from buildings.notifications.transports.webhook import new_key
from buildings.outbound.secrets import Secret
from buildings.portfolio.models import Programme
from tests.event_factories import make_event
from tests.factories import HOUR, NOW

SECOND, MINUTE = timedelta(seconds=1), timedelta(minutes=1)
NAME = 'Mill "Ö" <b>x</b>\r\nBcc: spy@example.com <!channel> @everyone [a](b) *c* =?utf-8?q?d=0A?='


def add_channel(user, address, kind="webhook"):
    """It takes the place of their e-mail."""
    MailChoice.objects.update_or_create(user=user, defaults={"topics": []})
    secrets = {"address": Secret.of(address), "signing_key": Secret.of(new_key())}
    return user.channels.create(
        kind=kind, name=kind, service=address.split("/")[2], topics=Topic.values, **secrets
    )


def dispatch(*buildings, now=NOW):
    event = make_event([], now + 5 * HOUR, now=now, programme=Programme.default())
    for building in buildings:
        event.calls.create(building=building, state=Call.State.CALLED, target_kw=40, called_at=now)
    event_changed.send(None, event=event, now=now, call_ids=None)
    return event


def raise_alert(building, kind="silent", now=NOW, ended_at=None, **facts):
    reconcile(building, kind, [Episode(now - HOUR, ended_at, now, "Something is wrong.", **facts)], now=now)
