"""What the Admin sections share."""

from typing import TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from portal.ui.responses import form_page, page
from portal.ui.tables import Table

Row = TypeVar("Row", bound=Model)


def section_page(
    request: HttpRequest, table: Table, note: str, *, noun: str = "", searchable: bool = False
) -> HttpResponse:
    """Show a section's list. With a `noun`, it has a button that leads to the route `admin-NOUN-new`."""
    add_url = noun and reverse(f"admin-{noun}-new")
    context = {"rows": table, "note": note, "noun": noun, "add_url": add_url, "searchable": searchable}
    return page(request, "admin_pages/section.html", context)


def row_or_new(rows: QuerySet[Row], pk: int | None) -> Row | None:
    return None if pk is None else get_object_or_404(rows, pk=pk)


def removal_question(request: HttpRequest, title: str, intro: str, *, submit: str, back: str) -> HttpResponse:
    return form_page(request, None, title=title, intro=intro, submit=submit, danger=True, back=back)
