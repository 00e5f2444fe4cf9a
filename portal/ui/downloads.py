"""Tables as CSV, and as the sheets of a workbook."""

import csv
import io
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.utils.text import slugify

from portal.ui.formatting import is_unknown
from portal.ui.query import asked_day
from portal.ui.tables import Table


def csv_response(request: HttpRequest, table: Table) -> HttpResponse:
    """Answer with every row of the table, whichever page of it was on screen."""
    site = request.resolver_match.kwargs.get("site", "") if request.resolver_match else ""
    response = HttpResponse(headers=_headers(f"{site} {table.name} {asked_day(request) or ''}"))
    columns = [column for column in table.columns if column.field]
    writer = csv.writer(response)
    writer.writerow(column.field for column in columns)
    writer.writerows(
        [csv_cell(column.value_of(row)) for column in columns] for row in table.ordered_rows(request)
    )
    return response


def streamed_csv(lines: Iterator[str], name: str) -> StreamingHttpResponse:
    """Send the text as it is made. Any that a user wrote must have been through `csv_cell`."""
    return StreamingHttpResponse(lines, headers=_headers(name))


def xlsx_response(request: HttpRequest, name: str, tables: Iterable[Table]) -> HttpResponse:
    """Answer with a sheet for each table, which holds what its CSV would."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        bold = book.add_format({"bold": True})
        by_places = [
            book.add_format({"num_format": f"#,##0.{'0' * count}".rstrip(".")}) for count in range(4)
        ]
        for table in tables:
            sheet, columns = book.add_worksheet(table.name), [each for each in table.columns if each.field]
            sheet.write_row(0, 0, [column.field for column in columns], bold)
            for number, row in enumerate(table.ordered_rows(request), 1):
                for place, column in enumerate(columns):
                    _write_cell(sheet, (number, place), column.value_of(row), by_places)
            sheet.freeze_panes(1, 0)
            sheet.autofit(500)
    headers = {
        "Content-Type": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "Content-Disposition": f'attachment; filename="{slugify(name)}.xlsx"',
    }
    return HttpResponse(content.getvalue(), headers=headers)


def _write_cell(sheet: Any, at: tuple[int, int], value: object, by_places: list[Any]) -> None:
    if is_unknown(value) or value == "":
        return
    match value:
        case bool():
            sheet.write_boolean(*at, value)
        case Decimal():
            sheet.write_number(*at, value, by_places[min(len(f"{value:f}".partition(".")[2]), 3)])
        case int() | float():
            sheet.write_number(*at, round(value, 6))
        case datetime():  # A cell cannot hold an offset.
            sheet.write_string(*at, value.isoformat())
        case date():
            sheet.write_datetime(*at, value)
        case _:  # Never `write`, which would take some text for a formula or a link.
            sheet.write_string(*at, str(value))


def _headers(name: str) -> dict[str, str]:
    return {
        "Content-Type": "text/csv; charset=utf-8",
        "Content-Disposition": f'attachment; filename="{slugify(name)}.csv"',
    }


def csv_cell(value: object) -> str:
    if is_unknown(value):
        return ""
    match value:
        case bool():
            return str(value).lower()
        case int():
            return str(value)
        case float():
            return f"{value:z.6f}".rstrip("0").rstrip(".")
        case Decimal():
            return f"{value:zf}"
        case date():
            return value.isoformat()
    text = str(value)
    # A spreadsheet would run such text as a formula (CWE-1236).
    could_run = text.startswith(("\t", "\r", "\n", "\0")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if could_run else text
