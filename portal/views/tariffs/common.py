"""What the tariff's pages share."""

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from buildings.portfolio.models import Building
from buildings.tariffs.models import Tariff
from buildings.tariffs.prices import tariff_of
from buildings.tariffs.service import buildings_on, may_change
from portal.ui.formatting import counted


def changeable_tariff(request: HttpRequest, building: Building) -> Tariff | None:
    tariff = tariff_of(building)
    if tariff and not may_change(request.user, tariff):
        raise PermissionDenied
    return tariff


def sharing_note(tariff: Tariff | None) -> str:
    others = buildings_on(tariff).count() - 1 if tariff else 0
    return (
        f"It is shared with {counted(others, 'other building')}, whose prices change with it."
        if others
        else ""
    )
