"""Entering a tariff, or taking another building's."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from buildings.errors import InputError
from buildings.tariffs.prices import tariff_of
from buildings.tariffs.service import buildings_on, put_on_tariff, save_tariff, visible_tariffs
from portal.forms.tariffs import TariffChoiceForm, TariffForm, period_rows, periods_in
from portal.ui.guards import building_or_404
from portal.ui.responses import done, form_page, submitted
from portal.views.tariffs.common import changeable_tariff, sharing_note


def edit_tariff(request: HttpRequest, site: str) -> HttpResponse:
    building, data = building_or_404(request, site), submitted(request)
    tariff = changeable_tariff(request, building)
    form, rows = TariffForm(data, instance=tariff), period_rows(tariff, data)
    problem = "" if data is None else "Nothing is saved yet. Mend what is marked."
    if form.is_valid() and rows.is_valid():
        try:
            save_tariff(building, form.instance, periods_in(rows), now=timezone.now())
        except InputError as error:
            problem = f"Nothing is saved yet. {error}"
        else:
            return done(request, f"Saved {form.instance}.", "building-tariff", site)
    context = {"building": building, "form": form, "rows": rows, "problem": problem}
    return render(request, "tariffs/edit.html", context | {"sharing": sharing_note(tariff)})


def choose_tariff(request: HttpRequest, site: str) -> HttpResponse:
    building = building_or_404(request, site)
    old = tariff_of(building)
    form = TariffChoiceForm(visible_tariffs(request.user), submitted(request), initial={"tariff": old})
    if form.is_valid():
        tariff = form.cleaned_data["tariff"]
        put_on_tariff(building, tariff, now=timezone.now())
        return done(request, f"{building} is on {tariff or 'no tariff'}.", "building-tariff", site)
    intro = "Buildings on one tariff share its periods and prices. To enter one of its own, first choose no tariff."
    if old and buildings_on(old).count() == 1:
        intro += f" No other building is on {old}, so leaving it deletes its periods and uploaded prices."
    back = reverse("building-tariff", args=[site])
    return form_page(request, form, title=f"Tariff of {building}", intro=intro, back=back)
