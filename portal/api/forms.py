"""Passing a body through the form that its page uses, so that both accept and refuse the same."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.db.models import Model
from django.forms import BaseForm, ModelForm
from django.http import QueryDict
from rest_framework.exceptions import ValidationError

from buildings.errors import InputError
from buildings.portfolio.lookups import building_with_site
from buildings.portfolio.models import Building

Form = TypeVar("Form", bound=BaseForm)
RowForm = TypeVar("RowForm", bound=ModelForm)


def valid_form(kind: type[RowForm], given: Mapping[str, Any], instance: Model | None = None) -> RowForm:
    """What is not given stays as the form would first show it."""
    blank, data = kind(instance=instance), QueryDict(mutable=True)
    for name, field in blank.fields.items():
        value = given[name] if name in given else blank.get_initial_for_field(field, name)
        values = value if isinstance(value, list) else [value]
        data.setlist(name, ["" if each is None else str(each) for each in values])
    return checked(kind(data, instance=instance))


def checked(form: Form) -> Form:
    if not form.is_valid():
        raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
    return form


def building_named(site: str, field: str = "site") -> Building:
    """Only for staff, since its message may name any building."""
    try:
        return building_with_site(site)
    except InputError as error:
        raise ValidationError({field: str(error)}) from None


def buildings_named(sites: list[str]) -> list[Building]:
    found = Building.objects.in_bulk(sites, field_name="site")
    return [found.get(site) or building_named(site, f"sites[{at}]") for at, site in enumerate(sites)]
