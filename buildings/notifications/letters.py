"""Putting a message's facts into words, once for every way of sending."""

import unicodedata
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from buildings.alerts.models import Alert
from buildings.alerts.wording import kw_text
from buildings.events.links import answer_path
from buildings.events.models import Call, Event
from buildings.events.wording import period_text, time_text
from buildings.notifications import paths
from buildings.notifications.facts import Facts
from buildings.notifications.models import Message
from buildings.portfolio.access import may_operate

_LISTED = 20
_SUBJECT_LENGTH = 200
_Kind = Message.Kind


@dataclass(frozen=True)
class Item:
    text: str
    detail: str = ""
    path: str = ""
    action: str = ""  # What the link is called.


@dataclass(frozen=True)
class Letter:
    """Its texts are plain, and each is one line."""

    subject: str
    lead: str
    items: list[Item] = field(default_factory=list)
    path: str = ""
    action: str = ""
    closing: str = ""


def letter_of(message: Message, *, with_answer_links: bool = False) -> Letter:
    """An answer link acts as its person, so it is only for an owner's own e-mail, and not for a shared room."""
    if "calls" in message.facts:
        letter = _of_dispatch(message, with_answer_links)
    elif "alerts" in message.facts:
        letter = _of_alerts(message.kind, message.facts["alerts"])
    elif message.kind == _Kind.STATEMENT:
        letter = _of_statement(message.facts["statement"], is_share=bool(message.facts["sites"]))
    elif message.kind == _Kind.TEST:
        letter = Letter(
            "A test from Flexdesk", "Messages reach you here.", [], paths.OWN, "Your notifications"
        )
    else:
        letter = Letter(message.facts["subject"], "")
    more_count = len(letter.items) - _LISTED
    items = letter.items[:_LISTED] + [Item(f"And {more_count:,} more")] * (more_count > 0)
    return replace(
        letter,
        subject=one_line(letter.subject)[:_SUBJECT_LENGTH],
        lead=one_line(letter.lead),
        items=[replace(item, text=one_line(item.text), detail=one_line(item.detail)) for item in items],
    )


def one_line(text: str) -> str:
    """Without control characters, or those that turn the direction of what follows."""
    turning = ("LRO", "RLO", "LRE", "RLE", "LRI", "RLI", "FSI")
    unwanted = {
        c for c in set(text) if unicodedata.category(c) == "Cc" or unicodedata.bidirectional(c) in turning
    }
    return " ".join(text.translate(dict.fromkeys(map(ord, unwanted), " ")).split())


def _of_dispatch(message: Message, with_answer_links: bool) -> Letter:
    event, calls = message.facts["event"], message.facts["calls"]
    start, end = (datetime.fromisoformat(event[name]) for name in ("start", "end"))
    when = period_text(Event(start=start, end=end, timezone=event["timezone"]))
    who = calls[0]["building_name"] if len(calls) == 1 else f"{len(calls):,} buildings"
    kw = kw_text(sum(call["target_kw"] for call in calls))
    name = f"{'' if event['kind'] == Event.Kind.REGULAR else event['kind']} event {event['id']}".strip()
    name = f"{name} of {event['programme_name']}"
    if end <= message.queued_at:
        subject, lead = (
            f"Ended early: {who}, {when}",
            f"The call to {name} is over. Load may return to normal.",
        )
        return Letter(subject, lead, [], paths.event(event["id"]), "Open the event")
    subject, lead = {
        _Kind.CALLED: (f"Cut {kw} at {who}", f"This is a call to {name}."),
        _Kind.CHANGED: (
            f"Changed: cut {kw} at {who}",
            f"The call to {name} has changed. It is now as follows.",
        ),
        _Kind.RELEASED: (f"Released: {who}", f"No cut is wanted here any more, for {name}."),
        _Kind.CANCELLED: (f"Cancelled: the call to {who}", f"No cut is wanted, since {name} is cancelled."),
        _Kind.UNANSWERED: (f"No answer from {who}", f"Nobody has answered these calls to {name}."),
    }[_Kind(message.kind)]
    items = [
        _call_item(message, call, with_answer_links and number < _LISTED) for number, call in enumerate(calls)
    ]
    stands = message.kind in (_Kind.CALLED, _Kind.CHANGED) and any(map(_awaits_answer, calls))
    closing = "A call that nobody answers stands: the building is measured and settled." * stands
    return Letter(f"{subject}, {when}", lead, items, paths.event(event["id"]), "Open the event", closing)


def _call_item(message: Message, call: Facts, with_answer_link: bool) -> Item:
    name, event = call["building_name"], message.facts["event"]
    if message.kind in (_Kind.RELEASED, _Kind.CANCELLED):
        return Item(name, call["reason"])
    due, end = (
        time_text(datetime.fromisoformat(at), event["timezone"]) for at in (call["due_at"], event["end"])
    )
    item = Item(f"{name}: cut {kw_text(call['target_kw'])}", f"Be down by {due}, and hold until {end}.")
    if with_answer_link and message.user and not may_operate(message.user):
        action = "Accept or decline" if _awaits_answer(call) else "See the call"
        return replace(item, path=answer_path(Call(pk=call["id"]), message.user), action=action)
    return item


def _awaits_answer(call: Facts) -> bool:
    return bool(call["status"] == Call.State.CALLED)


def _of_alerts(kind: str, alerts: list[Facts]) -> Letter:
    first, is_critical = alerts[0], alerts[0]["severity"] == "critical"
    what = _title(first) if len(alerts) == 1 else f"{len(alerts):,} alerts"
    prefix = "Not acknowledged: " if kind == _Kind.UNACKNOWLEDGED else "Critical: " * is_critical
    if len(alerts) > 1:
        lead = "Nobody has taken these." if kind == _Kind.UNACKNOWLEDGED else "These came close together."
        items = [Item(_title(alert), alert["summary"]) for alert in alerts]
        return Letter(prefix + what, lead, items, paths.ALERTS, "Open the alerts")
    items = [Item("Began", time_text(datetime.fromisoformat(first["started_at"]), first["timezone"]))]
    items += [Item("Likely cause", first["likely_cause"])] * bool(first["likely_cause"])
    return Letter(prefix + what, first["summary"], items, paths.alert(first["id"]), "Open the alert")


def _title(alert: Facts) -> str:
    label = Alert.Kind(alert["kind"]).label
    return f"{label} at {alert['building_name']}" if alert["site"] else str(label)


def _of_statement(statement: Facts, *, is_share: bool) -> Letter:
    month = f"{date.fromisoformat(statement['month']):%B %Y}"
    noun = "corrected statement" if statement["correction"] else "statement"
    amount = f"{Decimal(statement['amount']):,f} {statement['currency']}"
    return Letter(
        f"{noun.capitalize()} for {month}: {statement['programme_name']}",
        f"The {noun} of {statement['programme_name']} for {month} is final.",
        [Item("Your share" if is_share else "The programme pays", amount)],
        paths.statement(statement["id"]),
        "Open the statement",
    )
