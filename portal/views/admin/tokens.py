"""Admin: API tokens."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from buildings.portfolio.models import ApiToken
from buildings.portfolio.people import issue_token
from portal.forms.people import TokenForm
from portal.ui import cells
from portal.ui.guards import admin_only
from portal.ui.responses import done, form_page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import removal_question, section_page


@admin_only
@require_safe
def token_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Column("Token", "prefix", show=str),
        Column("Person", "user"),
        Column("What it is for", "name"),
        Column("Made", "created_at"),
        Column("Action", "", show=lambda row: cells.link("Revoke…", "admin-token-revoke", row.pk)),
    ]
    empty = "No tokens. Add one for each program that sends readings or reads schedules."
    table = Table("tokens", "API tokens", columns, ApiToken.objects.select_related("user"), empty)
    return section_page(request, table, "A token is shown once, when it is made.", noun="token")


@admin_only
@never_cache
def new_token(request: HttpRequest) -> HttpResponse:
    form = TokenForm(submitted(request))
    if not form.is_valid():
        return form_page(
            request, form, title="Add a token", submit="Make the token", back=reverse("admin-tokens")
        )
    # Shown in this answer, not after a redirect, so that it is never kept in a cookie or a session.
    token = issue_token(**form.cleaned_data, now=timezone.now())
    return render(request, "admin_pages/token.html", {"token": token, "person": form.cleaned_data["user"]})


@admin_only
def revoke_token(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, pk=pk)
    if request.method == "POST":
        token.delete()
        return done(request, f"Revoked the token {token}", "admin-tokens")
    intro = f"It belongs to {token.user}. Whatever uses it is refused from then on."
    return removal_question(request, f"Revoke {token}?", intro, submit="Revoke", back=reverse("admin-tokens"))
