"""Admin: resources and appliances."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from buildings.appliances import service
from buildings.metering.readings import meters_of
from buildings.portfolio.models import Appliance, Programme, Resource
from buildings.schedules.resources import remove
from portal.forms.appliances import ApplianceForm
from portal.forms.saving import save_resource
from portal.forms.sites import ResourceForm
from portal.ui.equipment import appliance_table, resource_table
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question, row_or_new, section_page


@admin_only
@require_safe
def resource_list(request: HttpRequest) -> HttpResponse:
    table = resource_table(Resource.objects.filter(_matching(request)), editable=True, with_building=True)
    note = "A resource is indicative until someone opens it, checks its limits and saves it."
    return section_page(request, table, note, noun="resource", searchable=True)


@admin_only
def edit_resource(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    resource = row_or_new(Resource.objects.filter(retired_at=None), pk)
    title = f"Review {resource} at {resource.building}" if resource else "Add a resource"
    asked = {name: asked_text(request, name) for name in ("building", "kind")}
    initial = {} if resource else {**asked, "programme": Programme.objects.first()}
    form = ResourceForm(submitted(request), instance=resource, initial=initial)
    if form.is_valid():
        save_resource(form.instance, by=signed_in(request), now=timezone.now())
        saved, building = f"Saved {form.instance} as reviewed.", form.instance.building
        if not meters_of(building):
            return done(request, saved, "building", building.site)  # Which asks for its file.
        message = f"{saved} Its drafts follow in a moment. Days that are past their gate stay as they are."
        return done(request, message, "building-resources", building.site)
    removal = pk and reverse("admin-resource-remove", args=[pk])
    back = reverse("admin-resources")
    return form_page(request, form, title=title, submit="Save as reviewed", back=back, remove=removal)


@admin_only
def remove_resource(request: HttpRequest, pk: int) -> HttpResponse:
    resource = get_object_or_404(Resource, pk=pk, retired_at=None)
    if request.method == "POST":
        remove(resource, now=timezone.now())
        return done(
            request, f"{resource} is no longer scheduled.", "building-resources", resource.building.site
        )
    intro = "Its drafts are deleted. Its frozen schedules stand, and it can no longer deliver those still to come."
    title = f"Retire {resource} at {resource.building}?"
    return removal_question(request, title, intro, submit="Retire", back=reverse("admin-resource", args=[pk]))


@admin_only
@require_safe
def appliance_list(request: HttpRequest) -> HttpResponse:
    table = appliance_table(Appliance.objects.filter(_matching(request)))
    return section_page(request, table, "The equipment in each building.", noun="appliance", searchable=True)


@admin_only
def edit_appliance(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    appliance = row_or_new(Appliance.objects.all(), pk)
    title = f"Edit {appliance}" if appliance else "Add an appliance"
    initial = {} if appliance else {"building": asked_text(request, "building")}
    form = ApplianceForm(submitted(request), instance=appliance, initial=initial)
    if form.is_valid():
        saved = form.instance
        service.save_appliance(saved, now=timezone.now())
        return done(request, f"Saved {saved}.", "building-appliances", saved.building.site)
    removal = pk and reverse("admin-appliance-remove", args=[pk])
    return form_page(request, form, title=title, back=reverse("admin-appliances"), remove=removal)


@admin_only
def remove_appliance(request: HttpRequest, pk: int) -> HttpResponse:
    appliance = get_object_or_404(Appliance, pk=pk)
    if request.method == "POST":
        service.remove_appliance(appliance, now=timezone.now())
        return done(request, f"Deleted {appliance}.", "building-appliances", appliance.building.site)
    intro = "Its readings and forecasts go with it, and drafts lose its flexibility. Frozen schedules stand."
    back = reverse("admin-appliance", args=[pk])
    return removal_question(request, f"Delete {appliance}?", intro, submit="Delete", back=back)


def _matching(request: HttpRequest) -> Q:
    search = asked_text(request, "q")
    return Q(building__archived_at=None) & (
        Q(name__icontains=search) | Q(building__name__icontains=search) | Q(building__site__icontains=search)
    )
