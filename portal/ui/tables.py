"""One description of a table serves both the page and its download."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

from portal.ui.formatting import UNKNOWN, day_name, is_unknown, local, number, when
from portal.ui.query import asked_text


@dataclass(frozen=True)
class Column:
    heading: str  # On the page. Empty: the column is only in the download.
    field: str  # In the download. Empty: the column is only on the page.
    value: Callable[[Any], Any] | None = None  # By default, the row's attribute named by `field`.
    show: Callable[[Any], object] | None = None  # By default, the value, formatted by its type.

    @property
    def is_numeric(self) -> bool:
        return self.field.endswith(("_kw", "_kwh", "_count", "_pct", "amount"))

    def value_of(self, row: object) -> Any:
        return self.value(row) if self.value else getattr(row, self.field)

    def cell_of(self, row: object) -> object:
        return self.show(row) if self.show else _formatted(self.value_of(row))


@dataclass(frozen=True)
class Table:
    name: str  # Names the download, and the table's parameters in the address.
    title: str
    columns: Sequence[Column]
    rows: Iterable[Any]  # A list or a query; a table that is only downloaded may have a generator.
    empty: str = "Nothing here yet."
    page_size: int = 50
    sortable: bool = False
    folds: bool = True  # On a phone, each row becomes a block of labelled values.

    @property
    def page_parameter(self) -> str:
        return f"{self.name}-page"

    def ordered_rows(self, request: HttpRequest) -> Iterable[Any]:
        asked = asked_text(request, "sort") if self.sortable else ""
        column = next((column for column in self.columns if column.field == asked.removeprefix("-")), None)
        if not (column and column.field):
            return self.rows
        known = [row for row in self.rows if not is_unknown(column.value_of(row))]
        known.sort(key=lambda row: _sort_key(column.value_of(row)), reverse=asked.startswith("-"))
        return known + [row for row in self.rows if is_unknown(column.value_of(row))]

    def page(self, request: HttpRequest) -> Page:
        rows = self.ordered_rows(request)
        paginator = Paginator(rows if isinstance(rows, QuerySet) else list(rows), self.page_size)
        return paginator.get_page(asked_text(request, self.page_parameter))


def time_column(heading: str, field: str, zone_of: Callable[[Any], str]) -> Column:
    return Column(heading, field, lambda row: local(getattr(row, field), zone_of(row)))


def _sort_key(value: Any) -> Any:
    return value.casefold() if isinstance(value, str) else value


def _formatted(value: object) -> object:
    if is_unknown(value) or value == "":
        return UNKNOWN
    match value:
        case bool():
            return "Yes" if value else "No"
        case int():
            return f"{value:,}"
        case float():
            return number(value)
        case datetime():
            return when(value)
        case date():
            return day_name(value)
    return value
