"""Admin: people. They are disabled and never deleted, since promises and overrides carry their names."""

from typing import Any

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html_join
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from buildings.accounts.models import SecondFactor
from buildings.portfolio.models import Role, User
from portal.forms.people import PersonForm
from portal.ui import cells
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import row_or_new, section_page
from portal.views.admin.sign_in import invitation_page


@admin_only
@require_safe
def person_list(request: HttpRequest) -> HttpResponse:
    search = asked_text(request, "q")
    columns = [
        Column("Username", "username", show=lambda row: cells.link(row.username, "admin-person", row.pk)),
        Column("Name", "full_name"),
        Column("E-mail", "email"),
        Column("Role", "role", show=lambda row: row.get_role_display()),
        Column(
            "Buildings", "building_count", lambda row: row.building_count if row.role == Role.OWNER else "All"
        ),
        Column("Status", "is_active", show=_status),
        Column("Second factor", "has_second_factor"),
        Column("Last sign-in", "last_login"),
        Column("Action", "", show=lambda row: "" if row == request.user else _help_with_signing_in(row)),
    ]
    found = User.objects.filter(Q(username__icontains=search) | Q(full_name__icontains=search))
    has_factor = Exists(SecondFactor.objects.filter(user=OuterRef("pk")))
    rows = found.annotate(building_count=Count("buildings"), has_second_factor=has_factor).order_by(
        "username"
    )
    note = "Admins manage sites and people, staff operate the portfolio, and owners see their own buildings."
    table = Table("people", "People", columns, rows, "Nobody matches. Clear the search.")
    return section_page(request, table, note, noun="person", searchable=True)


@admin_only
@never_cache
@sensitive_post_parameters("new_password")
def edit_person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    person, editor = row_or_new(User.objects.all(), pk), signed_in(request)
    title = f"Edit {person}" if person else "Add a person"
    form = PersonForm(submitted(request), instance=person, editor=editor)
    if not form.is_valid():
        return form_page(request, form, title=title, back=reverse("admin-people"))
    with transaction.atomic():
        saved = form.save()
    if person is None and saved.is_active and not saved.has_usable_password():
        return invitation_page(request, saved)
    return done(request, f"Saved {saved}.", "admin-people")


def _status(person: User) -> str:
    if not person.is_active:
        return cells.badge("disabled")
    return cells.badge("active" if person.has_usable_password() else "invited")


def _help_with_signing_in(person: Any) -> str:
    offers = [("Password link…", "admin-person-link")] * person.is_active
    offers += [("Reset second factor…", "admin-person-factor")] * (
        person.is_active and person.has_second_factor
    )
    links = ((cells.link(*offer, person.pk),) for offer in offers)
    return format_html_join("", '<div class="unbroken">{}</div>', links)
