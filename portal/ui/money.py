"""Money on pages and in downloads. It always has its currency beside it."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from forecasting.settlement.money import rounded, sign_of
from portal.ui.formatting import UNKNOWN
from portal.ui.tables import Column


def money(amount: Decimal | float | None, currency: str, *, signed: bool = False) -> str:
    if amount is None or amount != amount:
        return UNKNOWN
    shown = rounded(Decimal(str(amount)), currency)
    sign = "\N{MINUS SIGN}" if shown < 0 else "+" if signed and shown else ""
    return f"{sign}{sign_of(currency)}{abs(shown):,f}"


def money_column(
    heading: str,
    field: str,
    amount_of: Callable[[Any], Decimal | None],
    currency_of: Callable[[Any], str],
    *,
    signed: bool = False,
) -> Column:
    """The field should end in `amount`. The download has the bare number, so its table needs a currency column."""

    def value(row: object) -> Decimal | None:
        amount = amount_of(row)
        return None if amount is None else rounded(amount, currency_of(row))

    return Column(heading, field, value, lambda row: money(amount_of(row), currency_of(row), signed=signed))
