"""Doing at once, with no worker, all that the jobs would."""

from datetime import datetime

from buildings.settlements.ledger import make_ledger
from buildings.settlements.settling import make_settlement
from buildings.settlements.statements import save_ledger
from buildings.settlements.triggers import due_events, due_months
from buildings.settlements.versions import save_settlement


def settle_due(now: datetime) -> None:
    for _ in range(2):  # A statement may find an event that was settled before its nomination froze.
        for event in due_events(now, gathering=False):
            if draft := make_settlement(event.pk, now):
                save_settlement(draft)
        for programme_id, month in due_months(now):
            save_ledger(make_ledger(programme_id, month, now), now)
