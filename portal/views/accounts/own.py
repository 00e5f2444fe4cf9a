"""A person's own account and password."""

from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from buildings.accounts.second_factor import factor_of, roles_that_need_one
from portal.accounts.sessions import know_browser
from portal.forms.accounts import PasswordChangeForm
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, submitted


@require_safe
def account(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    factor = factor_of(user)
    context = {
        "factor": factor,
        "recovery_code_count": factor.recovery_codes.count() if factor else 0,
        "needs_factor": user.role in roles_that_need_one(),
        "channel_count": user.channels.count(),
        "token_count": user.tokens.filter(revoked_at=None).count(),
    }
    return render(request, "accounts/account.html", context)


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = PasswordChangeForm(submitted(request), user=user)
    if not form.is_valid():
        intro = "This signs you out everywhere else. Your API tokens go on working."
        return form_page(request, form, title="Change your password", intro=intro, back=reverse("account"))
    with transaction.atomic():
        user.set_password(form.cleaned_data["new_password1"])
        user.save(update_fields=["password"])
    update_session_auth_hash(request, user)
    return know_browser(done(request, "Your password is changed.", "account"), user)
