"""Mapping a server's programmes and targets to ours."""

from django.contrib import messages
from django.db import transaction
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone

from buildings.openadr.connections import request_following
from buildings.openadr.models import Connection, RemoteProgramme, RemoteTarget
from portal.forms.mappings import RemoteProgrammeForm, RemoteTargetForm
from portal.ui.guards import admin_only
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question


@admin_only
def add_programme(request: HttpRequest, pk: int) -> HttpResponse:
    remote = RemoteProgramme(connection=get_object_or_404(Connection, pk=pk))
    return _edit(request, RemoteProgrammeForm(submitted(request), instance=remote), "programme")


@admin_only
def edit_programme(request: HttpRequest, pk: int) -> HttpResponse:
    remote = get_object_or_404(RemoteProgramme, pk=pk)
    return _edit(request, RemoteProgrammeForm(submitted(request), instance=remote), "programme")


@admin_only
def remove_programme(request: HttpRequest, pk: int) -> HttpResponse:
    remote = get_object_or_404(RemoteProgramme, pk=pk)
    if remote.received.exists():  # They would go with it, and then be taken a second time.
        messages.error(request, f"Events have come for {remote}, so it stays. You can ignore it instead.")
        return redirect("admin-remote-programme", pk)
    return _remove(request, remote, "programme")


@admin_only
def add_target(request: HttpRequest, pk: int) -> HttpResponse:
    remote = RemoteTarget(connection=get_object_or_404(Connection, pk=pk))
    return _edit(request, RemoteTargetForm(submitted(request), instance=remote), "target")


@admin_only
def edit_target(request: HttpRequest, pk: int) -> HttpResponse:
    remote = get_object_or_404(RemoteTarget, pk=pk)
    return _edit(request, RemoteTargetForm(submitted(request), instance=remote), "target")


@admin_only
def remove_target(request: HttpRequest, pk: int) -> HttpResponse:
    return _remove(request, get_object_or_404(RemoteTarget, pk=pk), "target")


def _edit(request: HttpRequest, form: ModelForm, noun: str) -> HttpResponse:
    remote, connection = form.instance, form.instance.connection
    if form.is_valid():
        with transaction.atomic():
            form.save()
            request_following(connection, timezone.now())
        return done(
            request, f"Saved {remote}. Open events follow in a moment.", "admin-connection", connection.pk
        )
    return form_page(
        request,
        form,
        title=f"Map {remote}" if remote.pk else f"Add a {noun}",
        intro=f"A {noun} of {connection}, and what it means here.",
        back=reverse("admin-connection", args=[connection.pk]),
        remove=remote.pk and reverse(f"admin-remote-{noun}-remove", args=[remote.pk]),
    )


def _remove(request: HttpRequest, remote: RemoteProgramme | RemoteTarget, noun: str) -> HttpResponse:
    if request.method != "POST":
        intro = "If the server names it again, it comes back with no mapping."
        back = reverse(f"admin-remote-{noun}", args=[remote.pk])
        return removal_question(request, f"Remove {remote}?", intro, submit="Remove", back=back)
    with transaction.atomic():
        remote.delete()
        request_following(remote.connection, timezone.now())
    return done(request, f"Removed {remote}.", "admin-connection", remote.connection_id)
