"""Views ask `buildings.portfolio.access` through these, and decide nothing themselves."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from buildings.portfolio.access import Visitor, buildings_on_record, may_administer, may_operate
from buildings.portfolio.models import Building, User

View = Callable[..., HttpResponse]


def _only_if(is_allowed: Callable[[Visitor], bool]) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if not is_allowed(request.user):
                raise PermissionDenied
            return view(request, **arguments)

        return guarded

    return guard


staff_only = _only_if(may_operate)
admin_only = _only_if(may_administer)


def signed_in(request: HttpRequest) -> User:
    assert isinstance(request.user, User)  # The middleware has sent everyone else to sign in.
    return request.user


def building_or_404(request: HttpRequest, site: str) -> Building:
    if "\0" in site:  # PostgreSQL refuses to compare with it.
        raise Http404
    return get_object_or_404(buildings_on_record(request.user), site=site)
