"""Adding, changing, testing, pausing and deleting a connection."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from buildings.errors import InputError
from buildings.openadr import connections
from buildings.openadr.models import Connection
from buildings.outbound.failures import CallFailed
from portal.forms.connections import ConnectionForm
from portal.ui.formatting import counted
from portal.ui.guards import admin_only
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question, row_or_new


@sensitive_post_parameters()
@admin_only
def edit_connection(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    connection = row_or_new(Connection.objects.all(), pk)
    title = f"Edit {connection}" if connection else "Add a connection"
    form = ConnectionForm(submitted(request), instance=connection)
    if form.is_valid():
        try:
            connections.save(form.instance, now=timezone.now())
        except InputError as error:
            form.add_error(None, str(error))
        else:
            step = "" if pk else " Test it, and then map its programmes."
            return done(request, f"Saved {form.instance}.{step}", "admin-connection", form.instance.pk)
    if form.has_lost_secrets:
        form.add_error(
            None, "Nothing was saved. Secrets and certificates are never shown, so enter them again."
        )
    if pk is None:
        return form_page(request, form, title=title, back=reverse("admin-connections"))
    back, remove = reverse("admin-connection", args=[pk]), reverse("admin-connection-remove", args=[pk])
    return form_page(request, form, title=title, back=back, remove=remove)


@admin_only
@require_POST
def try_connection(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        found = connections.try_connection(get_object_or_404(Connection, pk=pk), timezone.now())
    except CallFailed as error:
        messages.error(request, f"The test failed. {error}")
    else:
        messages.success(request, f"The test passed. {found}")
    return redirect("admin-connection", pk)


@admin_only
@require_POST
def switch_connection(request: HttpRequest, pk: int, is_enabled: bool) -> HttpResponse:
    connection = get_object_or_404(Connection, pk=pk)
    connection.is_enabled = is_enabled
    try:
        connections.save(connection, now=timezone.now())
    except InputError as error:
        messages.error(request, str(error))
        return redirect("admin-connection", pk)
    return done(request, f"{'Resumed' if is_enabled else 'Paused'} {connection}.", "admin-connection", pk)


@admin_only
def remove_connection(request: HttpRequest, pk: int) -> HttpResponse:
    connection = get_object_or_404(Connection, pk=pk)
    if request.method == "POST":
        connection.delete()
        return done(request, f"Deleted {connection}.", "admin-connections")
    intro = "Its secrets, mappings and log go. Our events and prices stay, and the server is not told."
    if open_count := connection.received.filter(is_closed=False, events__isnull=False).distinct().count():
        intro += f" Changes and cancellations will no longer reach its {counted(open_count, 'open event')}."
    back = reverse("admin-connection", args=[pk])
    return removal_question(request, f"Delete {connection}?", intro, submit="Delete", back=back)
