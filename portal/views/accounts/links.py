"""The pages for someone who cannot sign in: asking for a link, choosing a password, and making the first admin."""

import time

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from buildings.accounts import links
from buildings.accounts.invitations import ask_for_reset, can_send_mail
from portal.accounts import sessions
from portal.client_address import address_of
from portal.forms.accounts import FirstAdminForm, NewPasswordForm, ResetRequestForm, refusals_on
from portal.ui.responses import submitted

_FORM = "accounts/solo_form.html"
_ANSWER_AFTER_SECONDS = 0.25  # Longer than queueing an e-mail takes, so that the time tells nothing.


@login_not_required
@never_cache
def forgot_password(request: HttpRequest) -> HttpResponse:
    context = {"title": "Forgot your password?", "leave": "Back to signing in"}
    if not can_send_mail():
        intro = "This site cannot send e-mail. Ask an admin for a link with which to choose a new password."
        return render(request, _FORM, context | {"intro": intro})
    form = ResetRequestForm(submitted(request))
    if form.is_valid():
        with refusals_on(form):
            answer_at = time.monotonic() + _ANSWER_AFTER_SECONDS
            ask_for_reset(form.cleaned_data["name"], address=address_of(request), now=timezone.now())
            time.sleep(max(answer_at - time.monotonic(), 0))
            messages.info(
                request,
                "If that account exists and has an e-mail address, a link has been sent there. "
                "It works for an hour. If none comes, ask an admin.",
            )
            return redirect("sign-in")
    return render(request, _FORM, {**context, "form": form, "submit": "Send me a link"})


@login_not_required
@never_cache
@sensitive_post_parameters()
def choose_password(request: HttpRequest, token: str) -> HttpResponse:
    form, now = NewPasswordForm(submitted(request)), timezone.now()
    if (person := links.holder_of(token, now)) is None:
        return render(request, "accounts/dead_link.html", status=404)
    if form.is_valid():
        with refusals_on(form):
            person = links.choose_password(token, form.cleaned_data["new_password1"], now)
            messages.success(request, f"Your password is saved. Sign in with it, as {person.username}.")
            return sessions.know_browser(redirect("sign-in"), person)
    intro = f"Your username is {person.username}."
    return render(request, _FORM, {"form": form, "title": "Choose your password", "intro": intro})


@login_not_required
@never_cache
@sensitive_post_parameters()
def welcome(request: HttpRequest, token: str) -> HttpResponse:
    form, now = FirstAdminForm(submitted(request)), timezone.now()
    if not links.opens_first_admin(token, now):
        return render(request, "accounts/dead_link.html", {"is_for_first_admin": True}, status=404)
    if form.is_valid():
        given = form.cleaned_data
        with refusals_on(form):
            admin = links.add_first_admin(
                token, given["username"], password=given["new_password1"], email=given["email"], now=now
            )
            sessions.start(request, admin, None)
            return sessions.know_browser(redirect("home"), admin)
    intro = "Make the first admin, who adds the buildings and invites everyone else."
    context = {"form": form, "title": "Welcome to Flexdesk", "intro": intro, "submit": "Make the admin"}
    return render(request, _FORM, context)
