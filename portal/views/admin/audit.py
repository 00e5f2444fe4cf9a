"""Admin: the audit log."""

from datetime import UTC, date, datetime, time, timedelta

from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_safe

from buildings.audit.models import Entry
from portal.ui import cells
from portal.ui.guards import admin_only
from portal.ui.query import asked_choice, asked_day, asked_text
from portal.ui.responses import page
from portal.ui.tables import Column, Table

_CHANGES_SHOWN = 3
_SEARCHED = ("subject", "site", "source", "address")


@admin_only
@require_safe
def audit_log(request: HttpRequest) -> HttpResponse:
    columns = [
        Column("When", "made_at", show=lambda entry: f"{entry.made_at:%-d %b %Y, %H:%M:%S} UTC"),
        Column("Who", "username", show=_who),
        Column("", "via"),
        Column("", "source"),
        Column("", "address"),
        Column("Action", "action", show=lambda entry: cells.badge(entry.action)),
        Column("", "kind"),
        Column("What", "subject", show=_what),
        Column("", "site"),
        Column("Changes", "changes", _changes_as_text, _changes),
    ]
    empty = "Nothing matches. Clear the filters."
    context = {
        "entries": Table("audit", "Audit log", columns, _filtered(request), empty),
        "usernames": _values_of("username"),
        "kinds": _values_of("kind"),
        "actions": Entry.Action.choices,
    }
    return page(request, "admin_pages/audit.html", context)


def _filtered(request: HttpRequest) -> QuerySet[Entry]:
    first, last = asked_day(request, "from"), asked_day(request, "to")
    asked = {
        "username": asked_text(request, "person"),
        "kind": asked_text(request, "kind"),
        "action": asked_choice(request, "action", Entry.Action.values),
        "made_at__gte": first and _midnight(first),
        "made_at__lt": last and _midnight(last + timedelta(days=1)),
    }
    entries = Entry.objects.filter(**{name: value for name, value in asked.items() if value})
    if search := asked_text(request, "q"):
        return entries.filter(Q(*((f"{name}__icontains", search) for name in _SEARCHED), _connector=Q.OR))
    return entries


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _values_of(field: str) -> list[str]:
    return [
        value for value in Entry.objects.order_by(field).values_list(field, flat=True).distinct() if value
    ]


def _who(entry: Entry) -> str:
    nobody = {Entry.Via.COMMAND.value: "The shell", Entry.Via.OPENADR.value: "OpenADR"}.get(
        entry.via, "A visitor"
    )
    return cells.with_detail(
        entry.username or nobody, " · ".join(filter(None, [entry.source, entry.address]))
    )


def _what(entry: Entry) -> str:
    return cells.with_detail(entry.subject, " · ".join(filter(None, [entry.kind.capitalize(), entry.site])))


def _changes(entry: Entry) -> str:
    changes = [(field.replace("_", " "), before, after) for field, before, after in entry.changes]
    context = {"entry": entry, "changes": changes, "is_folded": len(changes) > _CHANGES_SHOWN}
    return render_to_string("admin_pages/audit_changes.html", context) if changes else ""


def _changes_as_text(entry: Entry) -> str:
    return "\n".join(f"{field}: {before} -> {after}" for field, before, after in entry.changes)
