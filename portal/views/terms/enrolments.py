"""Admin: when each building takes part, and for what share."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.nominations.triggers import request_nominations
from buildings.portfolio.models import Programme
from buildings.programmes.enrolments import save_enrolment
from buildings.programmes.models import Enrolment
from portal.forms.enrolments import EnrolmentForm
from portal.ui.guards import admin_only
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question

_INTRO = (
    "A building with no enrolment takes part on every day. Once it has one, it takes part only within them."
)


@admin_only
def add_enrolment(request: HttpRequest, pk: int) -> HttpResponse:
    programme = get_object_or_404(Programme, pk=pk)
    return _edit(request, Enrolment(programme=programme), f"Enrol a building in {programme}")


@admin_only
def edit_enrolment(request: HttpRequest, pk: int) -> HttpResponse:
    enrolment = get_object_or_404(Enrolment, pk=pk)
    return _edit(request, enrolment, str(enrolment), reverse("admin-enrolment-remove", args=[pk]))


@admin_only
def remove_enrolment(request: HttpRequest, pk: int) -> HttpResponse:
    enrolment = get_object_or_404(Enrolment, pk=pk)
    if request.method != "POST":
        intro = f"{_INTRO} To take it out of the programme, give this one a last day instead."
        back = reverse("admin-enrolment", args=[pk])
        return removal_question(
            request, f"Remove the enrolment of {enrolment}?", intro, submit="Remove", back=back
        )
    enrolment.delete()
    request_nominations(enrolment.programme, timezone.now())
    return done(request, f"Removed the enrolment of {enrolment}.", "programme", enrolment.programme_id)


def _edit(request: HttpRequest, enrolment: Enrolment, title: str, remove: str = "") -> HttpResponse:
    form, back = (
        EnrolmentForm(submitted(request), instance=enrolment),
        reverse("programme", args=[enrolment.programme_id]),
    )
    if form.is_valid():
        try:
            save_enrolment(enrolment)
        except InputError as error:
            form.add_error(None, str(error))
        else:
            request_nominations(enrolment.programme, timezone.now())
            return done(
                request, f"Saved {enrolment}. Drafts follow in a moment; frozen nominations stand.", back
            )
    return form_page(request, form, title=title, intro=_INTRO, back=back, remove=remove)
