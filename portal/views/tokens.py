"""API tokens: each person's own, and everyone's under Admin."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from buildings.errors import InputError
from buildings.portfolio.models import ApiToken
from buildings.portfolio.people import issue_token, revoke_token
from portal.forms.tokens import TokenForm
from portal.ui import cells
from portal.ui.formatting import when
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, page, submitted
from portal.ui.tables import Column, Table
from portal.views.admin.common import removal_question, section_page

_NOTE = "A token is shown once, when it is made."


@require_safe
def token_list(request: HttpRequest, everyone: bool = False) -> HttpResponse:
    revoke = "admin-token-revoke" if everyone else "token-revoke"
    columns = [
        Column("Token", "prefix", show=lambda row: cells.with_detail(row, row.name)),
        Column("", "name"),
        *[Column("Person", "user")] * everyone,
        Column("May", "scope", show=_scope),
        Column("", "site", lambda row: row.building and row.building.site),
        Column("Made", "created_at"),
        Column("Last used", "used_at", show=lambda row: when(row.used_at) if row.used_at else "Never"),
        Column("Expires", "expires_at", show=_expiry),
        Column("Action", "", show=lambda row: cells.link("Revoke…", revoke, row.pk)),
    ]
    empty = "No tokens. Add one for each program that sends readings or reads schedules."
    table = Table("tokens", "API tokens", columns, _tokens(request, everyone), empty)
    if everyone:
        return section_page(request, table, _NOTE, noun="token")
    return page(request, "tokens/list.html", {"rows": table, "note": _NOTE})


@never_cache
def new_token(request: HttpRequest, everyone: bool = False) -> HttpResponse:
    form = TokenForm(submitted(request), maker=signed_in(request), for_anyone=everyone)
    back = reverse(_list_route(everyone))
    if form.is_valid():
        order = form.order(timezone.now())
        try:
            secret = issue_token(**order)
        except InputError as error:
            form.add_error("building", str(error))
        else:
            # Shown in this answer, not after a redirect, so that it is never kept in a cookie or a session.
            context = {"token": secret, "person": order["user"], "back": back}
            return render(request, "tokens/made.html", context)
    return form_page(request, form, title="Add a token", submit="Make the token", back=back)


def revoke(request: HttpRequest, pk: int, everyone: bool = False) -> HttpResponse:
    token, route = get_object_or_404(_tokens(request, everyone), pk=pk), _list_route(everyone)
    if request.method == "POST":
        revoke_token(token, now=timezone.now())
        return done(request, f"Revoked the token {token}", route)
    intro = f"It belongs to {token.user}. Whatever uses it is refused from then on."
    return removal_question(request, f"Revoke {token}?", intro, submit="Revoke", back=reverse(route))


def _tokens(request: HttpRequest, everyone: bool) -> QuerySet[ApiToken]:
    tokens = ApiToken.objects.filter(revoked_at=None).select_related("user", "building")
    return tokens if everyone else tokens.filter(user=signed_in(request))


def _list_route(everyone: bool) -> str:
    return "admin-tokens" if everyone else "tokens"


def _scope(token: ApiToken) -> str:
    return f"Only send the readings of {token.building}" if token.building else token.get_scope_display()


def _expiry(token: ApiToken) -> str:
    if token.has_expired(timezone.now()):
        return "Expired"
    return f"{token.expires_at:%-d %b %Y, %H:%M} UTC" if token.expires_at else "Never"
