"""Bringing our events and prices in line with what a connection has received. Doing it again changes nothing."""

import logging
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from django.db import InterfaceError, OperationalError, transaction

from buildings.audit.log import Actor, acting
from buildings.audit.models import Entry
from buildings.openadr import alerts, asks, contact, ordering, pricing, timeline
from buildings.openadr.incoming import Signal
from buildings.openadr.mapping import Reach, reach_of
from buildings.openadr.models import Connection, ReceivedEvent
from buildings.outbound.failures import fit_to_show
from buildings.tariffs.models import Tariff
from forecasting.series.grid import Period

logger = logging.getLogger(__name__)

Outcome = ReceivedEvent.Outcome


@dataclass
class _Claim:
    """The times that one event has settled, against those of lower priority."""

    received: ReceivedEvent
    reach: Reach
    load: list[Period] = field(default_factory=list)
    prices: dict[Tariff, list[Period]] = field(default_factory=dict)

    @cached_property
    def rank(self) -> float:
        return self.received.incoming.rank


def lock(connection: Connection) -> None:
    """The relay and the workers take turns. Needs a transaction."""
    list(Connection.objects.filter(pk=connection.pk).select_for_update(no_key=True).values_list("pk"))


@transaction.atomic
def follow(connection: Connection, now: datetime) -> None:
    lock(connection)
    live = connection.received.filter(is_closed=False).order_by("pk")
    claims = [_Claim(each, reach_of(each)) for each in live.select_related("remote_programme__programme")]
    claims.sort(key=lambda claim: (not claim.received.incoming.is_cancelled, claim.rank))
    for claim in claims:
        _record(claim.received, *_try(claim, claims, now), now)
    # One event may have left the very time that another has moved to.
    for claim in claims if any(each.received.outcome == Outcome.TAKEN for each in claims) else []:
        if claim.received.outcome in ReceivedEvent.NEEDS_ATTENTION and not claim.received.is_closed:
            _record(claim.received, *_try(claim, claims, now), now)
    for claim in claims:
        alerts.alert_on_outcome(claim.received, now)


def _try(claim: _Claim, claims: list[_Claim], now: datetime) -> tuple[str, str]:
    server = Actor(Entry.Via.OPENADR, lambda: ("", claim.received.connection.name))
    try:
        with transaction.atomic(), acting(server):
            return _act(claim, claims, now)
    except (OperationalError, InterfaceError, TimeoutError):  # Passing trouble is no reason to opt out.
        raise
    except Exception as error:
        logger.exception("Could not follow the received event %s", claim.received.pk)
        return _failure(claim, f"Flexdesk failed on it ({type(error).__name__}). See the log.", now)


def _failure(claim: _Claim, reason: str, now: datetime) -> tuple[str, str]:
    """What an earlier version brought stands, so we do not opt out of that."""
    standing = claim.received.events.filter(cancelled_at=None, end__gt=now)
    claim.load = list(standing.values_list("start", "end"))
    return Outcome.PARTLY_TAKEN if claim.load else Outcome.REFUSED, reason


def _act(claim: _Claim, claims: list[_Claim], now: datetime) -> tuple[str, str]:
    received, reach, incoming = claim.received, claim.reach, claim.received.incoming
    if incoming.is_cancelled or reach.remote.is_ignored:
        reason = "The buyer cancelled it." if incoming.is_cancelled else "Its programme is ignored."
        ordering.withdraw_all(received, reason, now)
        pricing.lay(received, {}, now)
        return (Outcome.CANCELLED, "") if incoming.is_cancelled else (Outcome.DECLINED, reason)
    if incoming.fault:
        return _failure(claim, f"It cannot be read. {fit_to_show(incoming.fault)}", now)
    higher = [each for each in claims if each.rank < claim.rank]
    lower = [each.received for each in claims if each.rank > claim.rank and reach.meets(each.reach)]
    outranked = [period for each in higher if reach.meets(each.reach) for period in each.load]
    reading, orders = asks.read(received, reach, outranked, now), ordering.Orders(received, reach, now, lower)
    # A mapping that is taken away does not stop buildings in the middle of an event.
    running = received.parts.filter(is_withdrawn=False, start__lte=now, end__gt=now)
    if reach.remote.programme is None and reading.problems and running.exists():
        return Outcome.PARTLY_TAKEN, reach.lack
    orders.place(reading.asks)
    claim.load = orders.taken + reading.normal
    problems = reading.problems + orders.problems
    problems += _take_prices(claim, higher, now, is_all=not (reading.asks or reading.normal or problems))
    has_taken = bool(orders.taken or claim.prices)
    if problems:
        reason = " ".join(list(dict.fromkeys(problems))[:3])
        return Outcome.PARTLY_TAKEN if has_taken else Outcome.REFUSED, reason
    if orders.is_declined and not orders.taken:
        return Outcome.DECLINED, "Staff cancelled our event."
    if _is_over(received, now) and received.outcome != Outcome.WAITING:
        return received.outcome, received.reason
    has_run = received.events.filter(cancelled_at=None, start__lte=now).exists()
    note = "It was over when it came." if _is_over(received, now) and not has_run else reading.note
    return Outcome.TAKEN if has_taken or has_run else Outcome.NOTED, f"{note} {_unused(received)}".strip()


def _take_prices(claim: _Claim, higher: list[_Claim], now: datetime, *, is_all: bool) -> list[str]:
    """Return the problems. An event that also speaks of load needs no tariff."""
    prices, by_tariff, problems = pricing.prices_of(claim.received, now), {}, []
    for tariff in claim.reach.tariffs if prices else []:
        if obstacle := pricing.obstacle_to(prices, tariff):
            problems.append(obstacle)
        else:
            outranked = [period for each in higher for period in each.prices.get(tariff, [])]
            outranked += pricing.outranked_in_the_past(claim.received, tariff, prices[0].start)
            by_tariff[tariff] = timeline.without(prices, outranked)
            claim.prices[tariff] = [timeline.period_of(group) for group in timeline.unbroken(prices)]
    if prices and is_all and not claim.reach.tariffs and not _is_over(claim.received, now):
        problems.append(
            f"It has prices, and no tariff is mapped to “{claim.reach.remote}” or to its targets."
        )
    pricing.lay(claim.received, by_tariff, now)
    return problems


def _unused(received: ReceivedEvent) -> str:
    payloads = (each for interval in received.incoming.intervals for each in interval.payloads)
    texts = dict.fromkeys(f"{each.name}: {each.value}" for each in payloads if each.signal == Signal.OTHER)
    return f"Not acted on: {fit_to_show('; '.join(texts))}" if texts else ""


def _is_over(received: ReceivedEvent, now: datetime) -> bool:
    return received.end is not None and received.end <= now


def _record(received: ReceivedEvent, outcome: str, reason: str, now: datetime) -> None:
    is_closed = outcome == Outcome.CANCELLED or _is_over(received, now)
    if (received.outcome, received.reason, received.is_closed) == (outcome, reason, is_closed):
        return
    if (received.outcome, received.reason) != (outcome, reason) and outcome != Outcome.CANCELLED:
        text = f"{Outcome(outcome).label}: “{received}”. {reason}".strip()
        contact.log(received.connection, text, now, is_error=outcome in ReceivedEvent.NEEDS_ATTENTION)
    received.outcome, received.reason, received.is_closed = outcome, reason, is_closed
    received.save(update_fields=["outcome", "reason", "is_closed"])
