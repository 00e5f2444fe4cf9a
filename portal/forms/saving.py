"""What follows a valid form of a building or a resource, whether it came from a page or from the API."""

from datetime import datetime

from django.db import transaction

from buildings.estimates.triggers import request_fit
from buildings.imports.uploads import follow_timezone
from buildings.metering.importing import add_indicative_resource
from buildings.portfolio.models import Building, Resource, User
from buildings.schedules.resources import save_reviewed
from buildings.schedules.triggers import request_plan
from portal.forms.imports import ImportedBuildingForm
from portal.forms.sites import BuildingForm


def building_form_for(building: Building | None) -> type[BuildingForm]:
    return ImportedBuildingForm if building and building.imports.exists() else BuildingForm


@transaction.atomic
def save_building(form: BuildingForm, *, by: User, now: datetime) -> tuple[int, int]:
    """Return how many imported files are read again in a new zone, and how many cannot be."""
    building = form.save(commit=False)
    is_new = building.pk is None
    # Only the form's fields, so that what arriving readings have just changed is kept.
    building.save(update_fields=None if is_new else BuildingForm.Meta.fields)
    if is_new:
        add_indicative_resource(building, has_flexible_meter=False)
    request_plan(building, now)
    if "timezone" in form.changed_data and form.cleaned_data.get("read_again"):
        return follow_timezone(building, user=by, now=now)
    return 0, 0


@transaction.atomic
def save_resource(resource: Resource, *, by: User, now: datetime) -> None:
    if resource.kind == Resource.Kind.FLEXIBLE_LOAD:
        request_fit(resource.building, now)
    save_reviewed(resource, by=by, now=now)
