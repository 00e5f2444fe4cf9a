"""Uploading prices, and taking them back."""

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.imports.wording import plain
from buildings.metering.formats.options import Options, Question
from buildings.portfolio.models import Building
from buildings.tariffs import service
from buildings.tariffs.models import PriceFile, Tariff
from buildings.tariffs.reading import read_prices
from portal.forms.tariffs import PriceFileForm
from portal.ui.formatting import counted
from portal.ui.guards import building_or_404, signed_in
from portal.ui.responses import done
from portal.views.admin.common import removal_question
from portal.views.imports.common import days_between
from portal.views.tariffs.common import changeable_tariff, sharing_note

_CHOICES_NAMED = 12


def upload_prices(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    tariff = changeable_tariff(request, building)
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = PriceFileForm(building.timezone, tariff, *sent)
    if form.is_valid():
        try:
            file = _store(request, building, tariff, form)
        except InputError as error:
            _explain(form, error)
        else:
            days = days_between(file.start, file.end, building.timezone)
            return done(
                request, f"Stored {counted(len(file.minutes), 'price')}, for {days}.", "building-tariff", site
            )
    context = {"building": building, "form": form, "sharing": sharing_note(tariff)}
    return render(request, "tariffs/upload.html", context)


def remove_prices(request: HttpRequest, site: str, pk: int) -> HttpResponse:
    building = building_or_404(request, site)
    tariff = changeable_tariff(request, building)
    file = get_object_or_404(PriceFile, pk=pk, tariff__supplies__building=building)
    if request.method == "POST":
        service.remove_prices(file, now=timezone.now())
        return done(request, f"Removed the prices of {file}.", "building-tariff", site)
    intro = (
        f"Its prices for {days_between(file.start, file.end, building.timezone)} are deleted from {tariff}. "
        f"Earlier files and the periods count again for those times. {sharing_note(tariff)}"
    )
    back = reverse("building-tariff", args=[site])
    return removal_question(request, f"Remove {file}?", intro, submit="Remove", back=back)


def _store(request: HttpRequest, building: Building, tariff: Tariff | None, form: PriceFileForm) -> PriceFile:
    asked, now = form.cleaned_data, timezone.now()
    name = asked["file"].name
    tariff = tariff or Tariff(name=f"Prices of {building}"[:100], currency=asked["currency"])
    options = Options.from_text(asked["timezone"] or building.timezone, asked)
    prices = read_prices(asked["file"].read(), name, options, tariff.currency)
    with transaction.atomic():
        if tariff.pk is None:
            service.save_tariff(building, tariff, [], now=now)
        return service.store_prices(tariff, prices, name, now=now, user=signed_in(request))


def _explain(form: PriceFileForm, error: InputError) -> None:
    if isinstance(error, Question) and error.option in form.fields:
        choices = f"Enter one of: {', '.join(error.choices[:_CHOICES_NAMED])}."
        form.add_error(error.option, choices if error.option == "channel" else "Choose one.")
        form.add_error(None, f"{error.problem} Say so below, and choose the file again.")
    else:
        form.add_error(None, plain(str(error).replace(", or leave such rows out with --skip-bad-rows", "")))
