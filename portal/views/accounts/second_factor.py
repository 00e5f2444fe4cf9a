"""A person's own second factor."""

import re

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from buildings.accounts import second_factor
from buildings.accounts.models import SecondFactor
from buildings.outbound.secrets import Secret
from portal.accounts import sessions
from portal.client_address import address_of
from portal.forms.accounts import FactorChangeForm, NewFactorForm, refusals_on
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, submitted

_DRAFT = "draft_second_factor"


@never_cache
@sensitive_post_parameters()
def add(request: HttpRequest) -> HttpResponse:
    import segno

    user = signed_in(request)
    if second_factor.factor_of(user):
        return redirect("account")
    secret = Secret(request.session.setdefault(_DRAFT, second_factor.new_secret().token))
    form = NewFactorForm(submitted(request), user=user)
    if form.is_valid():
        with refusals_on(form, "code"):
            factor, codes = second_factor.add_factor(user, secret, form.cleaned_data["code"], timezone.now())
            del request.session[_DRAFT]
            request.session.cycle_key()
            sessions.mark_passed(request, factor)
            return _show_codes(request, codes)
    qr_code = segno.make_qr(second_factor.app_address(user, secret))
    context = {
        "form": form,
        "qr_code": qr_code.svg_data_uri(scale=4, light="#fff"),
        "key": " ".join(re.findall("....", secret.reveal())),
        "is_required": user.role in second_factor.roles_that_need_one(),
    }
    return render(request, "accounts/new_factor.html", context)


@never_cache
@sensitive_post_parameters()
def renew_codes(request: HttpRequest) -> HttpResponse:
    if (factor := second_factor.factor_of(signed_in(request))) is None:
        return redirect("account")
    form = FactorChangeForm(submitted(request), user=factor.user)
    if _is_proved(request, form, factor):
        return _show_codes(request, second_factor.renew_recovery_codes(factor))
    words = {"title": "New recovery codes", "intro": "Those that you have now will stop working."}
    return form_page(request, form, **words, submit="Make new codes", back=reverse("account"))


@sensitive_post_parameters()
def remove(request: HttpRequest) -> HttpResponse:
    if (factor := second_factor.factor_of(signed_in(request))) is None:
        return redirect("account")
    form = FactorChangeForm(submitted(request), user=factor.user)
    if _is_proved(request, form, factor):
        second_factor.remove_factor(factor.user)
        request.session.cycle_key()  # This one alone goes on.
        sessions.mark_passed(request, None)
        return done(request, "Your second factor is removed.", "account")
    is_required = factor.user.role in second_factor.roles_that_need_one()
    intro = "You will set up a new one at once." if is_required else "Your password alone will sign you in."
    return form_page(
        request,
        form,
        title="Remove your second factor?",
        intro=intro,
        submit="Remove",
        danger=True,
        back=reverse("account"),
    )


def _is_proved(request: HttpRequest, form: FactorChangeForm, factor: SecondFactor) -> bool:
    if form.is_valid():
        with refusals_on(form, "code"):
            code = form.cleaned_data["code"]
            second_factor.use_code(factor, code, address=address_of(request), now=timezone.now())
    return form.is_valid()


def _show_codes(request: HttpRequest, codes: list[str]) -> HttpResponse:
    """In this answer, not after a redirect, so that they are never kept in a cookie or a session."""
    return render(request, "accounts/recovery_codes.html", {"codes": "\n".join(codes)})
