"""The one check in front of every page."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth import logout
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from buildings.accounts.second_factor import factor_of, roles_that_need_one
from buildings.portfolio.models import User
from portal.accounts import sessions

_SET_UP = "second-factor-add"


class SignInGate(LoginRequiredMiddleware):
    """A view that is marked `login_not_required` is not checked, so it must not act on `request.user`."""

    def process_view(
        self,
        request: HttpRequest,
        view_func: Callable[..., HttpResponseBase],
        view_args: tuple[Any, ...],
        view_kwargs: dict[Any, Any],
    ) -> HttpResponseBase | None:
        if getattr(view_func, "login_required", True) and isinstance(user := request.user, User):
            factor = factor_of(user)
            if not sessions.has_passed(request, factor):
                logout(request)
            elif not (factor or _is_setting_up(request)) and user.role in roles_that_need_one():
                return redirect(_SET_UP)
        return super().process_view(request, view_func, view_args, view_kwargs)


def _is_setting_up(request: HttpRequest) -> bool:
    return request.resolver_match is not None and request.resolver_match.view_name == _SET_UP
