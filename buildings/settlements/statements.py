"""Keeping a month's statements. A provisional one grows in place; a changed amount makes a new version."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from buildings.events.models import Event
from buildings.portfolio.models import Programme
from buildings.settlements.changes import note_events, take
from buildings.settlements.ledger import Ledger, Sheet
from buildings.settlements.models import Line, Settlement, Statement
from buildings.settlements.rows import Cause, cause, distinct

Amounts = dict[tuple[int | None, int | None], set[object]]  # By nomination and event.


@transaction.atomic
def save_ledger(ledger: Ledger, now: datetime) -> None:
    Programme.lock(ledger.programme.pk)
    if ledger.outdated_event_ids:
        outdated = Event.objects.filter(pk__in=ledger.outdated_event_ids)
        note_events(outdated, cause("Its nomination was frozen after the event had been settled"))
        return
    used = [each.pk for sheet in ledger.sheets.values() for each in sheet.settlements]
    if Settlement.objects.filter(pk__in=used, is_current=False).exists() or not take(ledger.changes):
        return  # The month is still noted as changed, or has been worked out since.
    causes = distinct(each.cause for each in ledger.changes) or [cause("A further nomination was counted")]
    current = ledger.programme.statements.filter(month=ledger.month, is_current=True)
    standing = {(each.currency, each.replayed): each for each in current}
    for currency, replayed in sorted(standing.keys() | ledger.sheets.keys()):
        new = Statement(programme=ledger.programme, month=ledger.month, currency=currency, replayed=replayed)
        new.made_at = new.checked_at = now
        _save(new, standing.get((currency, replayed)), ledger.sheets[currency, replayed], causes)


def _save(new: Statement, old: Statement | None, sheet: Sheet, causes: list[Cause]) -> None:
    if old:
        stored = old.lines.select_related("settlement").defer("settlement__intervals", "working")
        before, after = _amounts(stored), _amounts(sheet.lines)
        if before == after and set(old.settlements.only("pk")) == sheet.settlements:
            Statement.objects.filter(pk=old.pk).update(checked_at=new.checked_at)
            return
        if old.finalised_at or any(after.get(source) != amounts for source, amounts in before.items()):
            new.version, new.causes = old.version + 1, causes
            Statement.objects.filter(pk=old.pk).update(is_current=False)
        else:
            old.lines.all().delete()
            old.causes = distinct(old.causes + causes) if old.version > 1 else []
            old.checked_at, new = new.checked_at, old
    new.items = sorted(sheet.items, key=lambda item: item["day"])
    new.save()
    new.settlements.set(sheet.settlements)
    for line in sheet.lines:
        line.statement = new
    Line.objects.bulk_create(sheet.lines, batch_size=1000)


def _amounts(lines: Iterable[Line]) -> Amounts:
    amounts: Amounts = defaultdict(set)
    for line in lines:
        source = line.nomination_id, line.settlement.event_id if line.settlement else None
        amounts[source].add((str(line.kind), line.building_id, line.amount, line.owner_amount))
    return amounts
