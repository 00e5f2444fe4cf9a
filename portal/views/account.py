"""Signing in, and changing one's own password."""

from django.conf import settings
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from buildings.portfolio.models import User
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, submitted


@login_not_required
def sign_in(request: HttpRequest) -> HttpResponseBase:
    hints = {"has_users": User.objects.exists(), "demo_sign_ins": getattr(settings, "DEMO_SIGN_INS", [])}
    return LoginView.as_view(template_name="sign_in.html", extra_context=hints)(request)


@sensitive_post_parameters()
def change_password(request: HttpRequest) -> HttpResponseBase:
    form = PasswordChangeForm(signed_in(request), submitted(request))
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        return done(request, "Your password is changed.", "home")
    return form_page(request, form, title="Change your password", back=reverse("home"))
