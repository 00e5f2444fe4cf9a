"""Telling people that a month's statement is final."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from buildings.notifications import facts
from buildings.notifications.audience import listeners
from buildings.notifications.models import Message, Topic
from buildings.notifications.outbox import insert_all, new_message
from buildings.settlements.models import Line, Statement
from forecasting.settlement.money import ZERO, rounded, total


def on_statement_finalised(statement: Statement, now: datetime, **_: Any) -> None:
    if statement.replayed:
        return
    whole, shares = ZERO, defaultdict[int | None, Decimal](Decimal)
    for building_id, amount, share in statement.lines.values_list("building", "amount", "owner_amount"):
        whole += amount
        shares[building_id] += share
    finals = Statement.objects.filter(finalised_at__isnull=False, **statement.series)
    # With those of earlier versions, or an owner would not learn that their line had gone.
    lines = Line.objects.filter(statement__in=finals, building__isnull=False).order_by()
    sites = dict(lines.values_list("building", "building__site").distinct())
    about = {
        "id": statement.pk,
        "version": statement.version,
        **facts.of_programme(statement.programme),
        "month": statement.month.isoformat(),
        "currency": statement.currency,
        "correction": finals.count() > 1,
    }
    messages = []
    for listener in listeners(Topic.STATEMENTS, sites.keys()):
        own = sorted(listener.building_ids or [])
        amount = total(shares[pk] for pk in own) if own else whole
        told = {
            "statement": about | {"amount": f"{rounded(amount, statement.currency):f}"},
            "sites": [sites[pk] for pk in own],
        }
        messages += [
            new_message(
                Message.Kind.STATEMENT,
                Message.Priority.ORDINARY,
                told,
                now,
                user_id=listener.user_id,
                channel_id=channel_id,
            )
            for channel_id in listener.channel_ids
        ]
    insert_all(messages)
