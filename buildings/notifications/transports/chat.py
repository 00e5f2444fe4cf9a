"""Chat, SMS and paging, through Apprise. It is large, so it is loaded when first needed."""

import logging
from typing import Any

from buildings.notifications.letters import Letter, letter_of
from buildings.notifications.models import Channel, Message
from buildings.notifications.transports.detour import detoured
from buildings.notifications.transports.refusals import Refused, refusal_in
from buildings.outbound.guard import guarded

LIMIT_SECONDS = 20

# Apprise's plugins that speak only HTTP. Others reach files, programs, devices or sockets of this machine.
_CHAT = "discord dingtalk feishu google_chat lark line mattermost nextcloudtalk rocketchat signal_api slack"
_MORE_CHAT = "telegram threema viber webexteams wecombot whatsapp workflows zoom zulip"
_SMS = "africas_talking bulksms burstsms clickatell clicksend d7networks fortysixelks infobip messagebird"
_MORE_SMS = "plivo seven sinch smseagle sns telnyx twilio voipms vonage"
_PAGING = (
    "betterstack goalert ilert incidentio opsgenie pagerduty pagertree signl4 spike splunk squadcast xmatters"
)
_PUSH = "apprise_api bark custom_form custom_json gotify home_assistant ntfy pushbullet pushover"
PLUGINS = frozenset(f"{_CHAT} {_MORE_CHAT} {_SMS} {_MORE_SMS} {_PAGING} {_PUSH}".split())

# Services differ in what they take for markup or a mention, and in how it is escaped. None acts on these.
_LOOKALIKES = str.maketrans(
    "@<>[]*_~`|\\#",
    "\uff20\u2039\u203a()\u2217\uff3f\u223c'\u00a6\u29f5\uff03",
)


def service_name(address: str) -> str:
    """Raise Refused, in words that do not repeat the address, unless it can be used."""
    return str(_service(address).service_name)


def send(message: Message, channel: Channel, site_address: str) -> str:
    service, letter = _service(channel.address.reveal()), letter_of(message)
    with guarded(LIMIT_SECONDS), detoured(LIMIT_SECONDS) as replies:
        is_taken = service.notify(
            title=letter.subject.translate(_LOOKALIKES),
            body=_body(
                letter, site_address, service.body_maxlen - len(letter.subject) * (service.title_maxlen <= 0)
            ),
            notify_type="info" if message.priority == Message.Priority.ORDINARY else "warning",
            body_format="text",
            overflow="truncate",
        )
    if is_taken:
        return f"{channel.service} took it."
    if replies and replies[-1].status // 100 != 2:
        raise refusal_in(replies[-1])
    raise Refused(f"{channel.service} did not take it. Check the address.")


def _body(letter: Letter, site_address: str, room: int) -> str:
    """Where room is short, as in an SMS, whole lines give way, and the link is the last to."""
    lines = [letter.lead, *(f"- {item.text}{': ' * bool(item.detail)}{item.detail}" for item in letter.items)]
    lines = [line.translate(_LOOKALIKES) for line in lines]
    link = [site_address + letter.path] * bool(site_address)
    while len(lines + link) > 1 and len("\r\n".join(["", *lines, *link])) > room:
        lines.pop()
    return "\n".join(lines + link)


def _service(address: str) -> Any:
    log = logging.getLogger("apprise")  # It quotes addresses.
    log.propagate, log.disabled = False, True
    from apprise import Apprise, AppriseAsset, plugins

    unusable = Refused("Apprise cannot use that address. Check it against Apprise's manual.", is_final=True)
    try:
        parts = plugins.url_to_dict(address)
    except (ValueError, TypeError, AttributeError, LookupError):
        raise unusable from None
    if not parts:
        raise unusable
    if plugins.N_MGR[parts["schema"]].__module__.split(".")[2] not in PLUGINS:
        raise Refused("That service is not offered. Use one for chat, SMS or paging.", is_final=True)
    if parts.get("template"):
        raise Refused("A template would be read from this machine's files. Leave it out.", is_final=True)
    asset = AppriseAsset(
        app_id="Flexdesk", app_desc="Flexdesk", app_url="", image_url_mask="", image_url_logo=""
    )
    if (service := Apprise.instantiate(parts, asset=asset)) is None:
        raise unusable
    return service
