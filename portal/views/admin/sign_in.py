"""Admin: how people sign in, and helping those who cannot."""

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from buildings.accounts.invitations import can_send_mail, invite
from buildings.accounts.models import SignInRules
from buildings.accounts.second_factor import remove_factor
from buildings.portfolio.models import User
from portal.forms.accounts import SignInRulesForm
from portal.ui.guards import admin_only, signed_in
from portal.ui.responses import done, form_page, submitted
from portal.views.admin.common import removal_question


@admin_only
def edit_rules(request: HttpRequest) -> HttpResponse:
    form = SignInRulesForm(submitted(request), instance=SignInRules.current())
    if form.is_valid():
        with transaction.atomic():
            form.save()
        return done(request, "Saved.", "admin-people")
    intro = (
        "Whoever must use a second factor and has none sets it up before they see another page, and that "
        "includes you. API tokens and the answer links in dispatches go on working without one."
    )
    return form_page(request, form, title="Sign-in rules", intro=intro, back=reverse("admin-people"))


@admin_only
@never_cache
def password_link(request: HttpRequest, pk: int) -> HttpResponse:
    person = _someone_else(request, pk)
    if request.method == "POST":
        return invitation_page(request, person)
    way = (
        f"It is sent to {person.email}."
        if person.email and can_send_mail()
        else "You will pass it on yourself."
    )
    return form_page(
        request,
        None,
        title=f"A password link for {person}",
        intro=f"With it they choose a password, once. {way} Their earlier links stop working.",
        submit="Make the link",
        back=reverse("admin-people"),
    )


def invitation_page(request: HttpRequest, person: User) -> HttpResponse:
    """Send a link, or else show it: in this answer, so that it is never kept in a cookie or a session."""
    offer = invite(person, timezone.now())
    if offer is None:
        return done(
            request, f"A link for choosing a password is on its way to {person.email}.", "admin-people"
        )
    return render(request, "accounts/link_made.html", {"person": person, "offer": offer})


@admin_only
def reset_second_factor(request: HttpRequest, pk: int) -> HttpResponse:
    person = _someone_else(request, pk)
    if request.method == "POST":
        remove_factor(person)
        return done(request, f"{person} now has no second factor.", "admin-people")
    intro = (
        "Be sure that it is they who ask. They are signed out, and their password alone then lets them in."
    )
    title = f"Reset the second factor of {person}?"
    return removal_question(request, title, intro, submit="Reset", back=reverse("admin-people"))


def _someone_else(request: HttpRequest, pk: int) -> User:
    """One's own is changed under Account, which asks for more than a session."""
    return get_object_or_404(User.objects.filter(is_active=True).exclude(pk=signed_in(request).pk), pk=pk)
