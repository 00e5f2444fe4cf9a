"""Tables as CSV."""

import csv
from collections.abc import Iterator
from datetime import date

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
        case date():
            return value.isoformat()
    text = str(value)
    # A spreadsheet would run such text as a formula (CWE-1236).
    could_run = text.startswith(("\t", "\r", "\n", "\0")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if could_run else text
