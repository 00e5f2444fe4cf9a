"""The history of a settlement or a statement."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.utils.html import format_html

from buildings.settlements.reading import Reasons
from portal.ui.cells import with_detail
from portal.ui.formatting import local, when
from portal.ui.money import money_column
from portal.ui.tables import Column, Table, time_column
from portal.views.earnings.common import status_badge


def version_table(
    versions: Sequence[Any],
    amounts: Mapping[int, Decimal],
    address: Callable[[Any], str],
    reasons: Reasons,
    zone: str,
    *more: Column,
) -> Table:
    """Take the versions oldest first, and their amounts by id."""
    changes = {new.pk: amounts[new.pk] - amounts[old.pk] for old, new in pairwise(versions)}
    columns = [
        Column(
            "Version",
            "version",
            show=lambda row: format_html('<a href="{}">Version&nbsp;{}</a>', address(row), row.version),
        ),
        Column("Status", "status", show=status_badge),
        time_column("", "made_at", lambda row: zone),
        time_column("", "finalised_at", lambda row: zone),
        Column(
            "Why",
            "reason",
            lambda row: reasons(row.causes),
            lambda row: with_detail(reasons(row.causes), when(local(row.made_at, zone))),
        ),
        *more,
        Column("", "currency"),
        money_column("Amount", "amount", lambda row: amounts[row.pk], lambda row: row.currency),
        money_column(
            "Change", "change_amount", lambda row: changes.get(row.pk), lambda row: row.currency, signed=True
        ),
    ]
    return Table("versions", "Versions", columns, versions[::-1])
