"""Admin: people. They are disabled and never deleted, since promises and overrides carry their names."""

from django.contrib.auth import update_session_auth_hash
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_safe

from buildings.portfolio.models import Role, User
from portal.forms.people import PersonForm
from portal.ui import cells
from portal.ui.guards import admin_only, signed_in
from portal.ui.query import asked_text
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import row_or_new, section_page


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
        Column(
            "Status", "is_active", show=lambda row: cells.badge("active" if row.is_active else "disabled")
        ),
        Column("Last sign-in", "last_login"),
    ]
    found = User.objects.filter(Q(username__icontains=search) | Q(full_name__icontains=search))
    rows = found.annotate(building_count=Count("buildings")).order_by("username")
    note = "Admins manage sites and people, staff operate the portfolio, and owners see their own buildings."
    table = Table("people", "People", columns, rows, "Nobody matches. Clear the search.")
    return section_page(request, table, note, noun="person", searchable=True)


@admin_only
@sensitive_post_parameters("new_password")
def edit_person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    person, editor = row_or_new(User.objects.all(), pk), signed_in(request)
    title = f"Edit {person}" if person else "Add a person"
    form = PersonForm(submitted(request), instance=person, editor=editor)
    if not form.is_valid():
        return form_page(request, form, title=title, back=reverse("admin-people"))
    with transaction.atomic():
        saved = form.save()
    if saved == editor:
        update_session_auth_hash(request, saved)
    return done(request, f"Saved {saved}.", "admin-people")
