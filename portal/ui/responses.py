"""The ways in which a view answers."""

from typing import Any

from django.contrib import messages
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from portal.ui.downloads import csv_response
from portal.ui.tables import Table


def page(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render the page or, with `?download=NAME`, one of its tables: the two share one guard."""
    name = request.GET.get("download")
    if name is None:
        return render(request, template, context)
    for table in context.values():
        if isinstance(table, Table) and table.name == name:
            return csv_response(request, table)
    raise Http404


def submitted(request: HttpRequest) -> Any:
    """Return what to bind a form to: nothing, unless it has been sent."""
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest, form: BaseForm | None, *, title: str, back: str, **more: Any
) -> HttpResponse:
    """Show a form, or without one a question. `more` may set intro, submit, leave, danger and remove."""
    return render(request, "form_page.html", {"form": form, "title": title, "back": back} | more)


def done(request: HttpRequest, message: str, route: str, *arguments: object) -> HttpResponse:
    """Say what was done, and go back to the page that asked for it, or else to `route`."""
    messages.success(request, message)
    came_from = request.POST.get("next", "")
    is_ours = came_from.startswith("/") and url_has_allowed_host_and_scheme(came_from, allowed_hosts=None)
    return redirect(came_from) if is_ours else redirect(route, *arguments)
