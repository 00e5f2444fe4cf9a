"""One try of one message."""

import logging
import traceback
from datetime import datetime

from buildings.notifications.leases import Outcome
from buildings.notifications.models import Channel, Message, NotificationSettings
from buildings.notifications.transports import chat, mail, webhook
from buildings.notifications.transports.refusals import Refused
from buildings.outbound.failures import CallFailed
from buildings.portfolio.access import buildings_on_record, may_operate

logger = logging.getLogger(__name__)

_ONLY_FOR_STAFF = (Message.Kind.UNANSWERED, Message.Kind.UNACKNOWLEDGED)


def narrow_to_reader(message: Message) -> bool:
    """Drop what its person has lost the right to see since it was queued, and return whether any is left."""
    user, facts = message.user, message.facts
    if user is None or may_operate(user):
        return True
    if not user.is_active or message.kind in _ONLY_FOR_STAFF:
        return False
    seen = set(buildings_on_record(user).values_list("site", flat=True))
    if message.kind == Message.Kind.STATEMENT:  # Its amount is a sum over them all.
        return bool(facts["sites"]) and seen.issuperset(facts["sites"])
    for name in facts.keys() & {"calls", "alerts"}:
        facts[name] = [each for each in facts[name] if each["site"] in seen]
        return bool(facts[name])
    return True


def attempt(message: Message, settings: NotificationSettings, now: datetime) -> Outcome:
    """It makes no query and raises nothing, so any thread may run it."""
    try:
        return Outcome(_send(message, settings, now), is_sent=True)
    except Refused as refusal:
        return Outcome(str(refusal), is_final=refusal.is_final, retry_after=refusal.retry_after)
    except CallFailed as failure:
        return Outcome(str(failure))
    except Exception as error:
        # Not the error's own words, which may quote an address.
        frames = "".join(traceback.format_tb(error.__traceback__))
        logger.error("%s met %s:\n%s", message, type(error).__name__, frames)
        return Outcome("Sending met an error, which is in the server's log.")


def _send(message: Message, settings: NotificationSettings, now: datetime) -> str:
    if message.channel is None:
        return mail.send(message, settings)
    if message.channel.kind == Channel.Kind.WEBHOOK:
        return webhook.send(message, message.channel, settings.site_address, now)
    return chat.send(message, message.channel, settings.site_address)
