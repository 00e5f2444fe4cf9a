"""What a person may see of the money. Staff see what the programme pays, and an owner their own share."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Sum

from buildings.portfolio.access import Visitor, buildings_on_record, may_operate, visible
from buildings.settlements.models import Delivery, Line, Statement
from buildings.settlements.rows import Cause
from forecasting.settlement.money import ZERO, to_places, total

_CAUSES_NAMED = 8


@dataclass
class Totals:
    by_kind: dict[str, Decimal] = field(default_factory=lambda: dict.fromkeys(Line.Kind.values, ZERO))
    owners: Decimal = ZERO

    @property
    def whole(self) -> Decimal:
        return total(self.by_kind.values())


def visible_lines(user: Visitor) -> QuerySet[Line]:
    return visible(Line.objects.all(), user)


def visible_deliveries(user: Visitor) -> QuerySet[Delivery]:
    return visible(Delivery.objects.all(), user)


def visible_statements(user: Visitor) -> QuerySet[Statement]:
    """An owner who is in any version sees them all, or they would not learn that a line had gone."""
    statements = Statement.objects.select_related("programme", "finalised_by")
    if may_operate(user):
        return statements
    same = {f"statement__{name}": OuterRef(name) for name in ("programme", "month", "currency", "replayed")}
    return statements.filter(Exists(visible_lines(user).filter(**same)))


def totals_by(lines: QuerySet[Line], user: Visitor, *fields: str) -> dict[tuple[Any, ...], Totals]:
    """Add up the lines that share these fields, which must keep currencies and replayed money apart."""
    totals: dict[tuple[Any, ...], Totals] = defaultdict(Totals)
    sums = lines.order_by().values_list(*fields, "kind").annotate(Sum("amount"), Sum("owner_amount"))
    for *key, kind, summed, owners_summed in sums:
        amount, owners = to_places(summed, 3), to_places(owners_summed, 3)  # SQLite adds in floats.
        totals[tuple(key)].by_kind[kind] = amount if may_operate(user) else owners
        totals[tuple(key)].owners += owners
    return totals


class Reasons:
    """Says why a version was made, naming only what this person may see."""

    def __init__(self, user: Visitor) -> None:
        self._names = dict(buildings_on_record(user).values_list("pk", "name"))
        self._is_staff = may_operate(user)

    def __call__(self, causes: list[Cause]) -> str:
        texts = list(dict.fromkeys(map(self._text, causes))) or ["First version."]
        more = f" And {len(texts) - _CAUSES_NAMED} more." if len(texts) > _CAUSES_NAMED else ""
        return " ".join(texts[:_CAUSES_NAMED]) + more

    def _text(self, cause: Cause) -> str:
        text = cause["text"] + (f": {cause['detail']}" if self._is_staff and cause["detail"] else "")
        if cause["building_id"] is None:
            return f"{text}."
        name = self._names.get(cause["building_id"])
        return f"{name}: {text}." if name else "Another building's data changed."
