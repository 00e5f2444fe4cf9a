"""Admin: a new programme from a preset, and a new version of its terms."""

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.nominations.triggers import request_nominations
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import terms_numbered
from buildings.programmes.versions import add_programme, first_open_day, latest_number, set_terms
from forecasting.programmes.presets import PRESETS
from portal.forms.terms import PresetForm, TermsForm
from portal.ui.formatting import day_name
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_choice
from portal.ui.responses import done, form_page, submitted

_CAUTION = (
    "Each preset is modelled on its programme, without the governing tariff to hand. "
    "Check its terms against your contract before anyone is paid on them."
)


@admin_only
def add_from_preset(request: HttpRequest) -> HttpResponse:
    form = PresetForm(submitted(request))
    if form.is_valid():
        try:
            programme = add_programme(**form.cleaned_data, by=signed_in(request), now=timezone.now())
        except InputError as error:
            form.add_error("name", str(error))
        else:
            message = f"Added {programme}. Check its terms, then move resources to it under Admin, Resources."
            return done(request, message, "programme", programme.pk)
    back = reverse("admin-programmes")
    return form_page(request, form, title="Add a programme", intro=_CAUTION, submit="Add", back=back)


@admin_only
def edit_terms(request: HttpRequest, pk: int) -> HttpResponse:
    programme, now = get_object_or_404(Programme, pk=pk), timezone.now()
    number, preset = latest_number(programme), asked_choice(request, "preset", PRESETS)
    terms = PRESETS[preset].terms if preset else terms_numbered(programme, number)
    form = TermsForm(
        terms, submitted(request), first_day=first_open_day(programme, terms, now), seen_number=number
    )
    if form.is_valid():
        fields = {name: form.cleaned_data[name] for name in ("terms", "first_day", "reason", "seen_number")}
        try:
            with transaction.atomic():
                version = set_terms(programme, **fields, preset=preset, by=signed_in(request), now=now)
                request_nominations(programme, now)
        except InputError as error:
            form.add_error(None, str(error))
            form.data = request.POST.copy()
            form.data["seen_number"] = str(number)  # They have been told, so sending it again is deliberate.
        else:
            message = (
                f"Saved version {version.number}, in force from {day_name(version.first_day)}. "
                "Drafts follow in a moment; frozen nominations and events keep their terms."
            )
            return done(request, message, f"{reverse('programme', args=[pk])}?day={version.first_day}")
    context = {
        "programme": programme,
        "form": form,
        "number": number + 1,
        "presets": PRESETS,
        "preset": preset,
    }
    return render(request, "terms/edit.html", context | {"caution": _CAUTION})
