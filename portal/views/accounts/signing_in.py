"""Signing in, with a password and then any second factor, and signing out."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from buildings.accounts.links import has_admin
from buildings.accounts.passwords import person_with
from buildings.accounts.second_factor import factor_of, use_code
from buildings.audit.log import record
from buildings.audit.models import Entry
from buildings.portfolio.models import User
from portal.accounts import sessions
from portal.client_address import address_of
from portal.forms.accounts import CodeForm, SignInForm, refusals_on
from portal.ui.responses import submitted


@login_not_required
@never_cache
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponse:
    form, now = SignInForm(submitted(request)), timezone.now()
    if form.is_valid():
        with refusals_on(form):
            user = person_with(
                **form.cleaned_data,
                address=address_of(request),
                browser_pass=sessions.browser_pass(request),
                now=now,
            )
            if factor_of(user):
                sessions.await_code(request, user, now)
                return redirect(reverse("sign-in-code", query={"next": _destination(request)}))
            sessions.start(request, user, None)
            return sessions.know_browser(redirect(_destination(request)), user)
    context = {
        "form": form,
        "next": _destination(request),
        "has_admin": has_admin(),
        "demo_sign_ins": settings.DEMO_SIGN_INS,
    }
    return render(request, "sign_in.html", context)


@login_not_required
@never_cache
@sensitive_post_parameters()
def give_code(request: HttpRequest) -> HttpResponse:
    form, now = CodeForm(submitted(request)), timezone.now()
    if (factor := sessions.awaited_factor(request, now)) is None:
        messages.info(request, "Give your password first.")
        return redirect(reverse("sign-in", query={"next": _destination(request)}))
    if form.is_valid():
        with refusals_on(form):
            use_code(factor, form.cleaned_data["code"], address=address_of(request), now=now)
            sessions.start(request, factor.user, factor)
            return sessions.know_browser(redirect(_destination(request)), factor.user)
    context = {"form": form, "title": "Give your code", "submit": "Sign in", "leave": "Start again"}
    return render(request, "accounts/solo_form.html", context)


@login_not_required
@require_POST
def sign_out(request: HttpRequest) -> HttpResponse:
    if isinstance(request.user, User):
        record(Entry.Action.SIGNED_OUT, "session", request.user.username)
    logout(request)
    return redirect("sign-in")


def _destination(request: HttpRequest) -> str:
    asked = request.POST.get("next") or request.GET.get("next", "")
    is_ours = asked.startswith("/") and asked.isprintable() and len(asked) <= 600
    return (
        asked if is_ours and url_has_allowed_host_and_scheme(asked, allowed_hosts=None) else reverse("home")
    )
