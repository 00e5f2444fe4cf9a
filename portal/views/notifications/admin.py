"""Admin: the mail server, escalation, and every message with its delivery log."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from buildings.notifications import leases, upkeep
from buildings.notifications.escalation import people_to_wake
from buildings.notifications.letters import letter_of
from buildings.notifications.models import Message, NotificationSettings
from buildings.outbound.secrets import UnreadableSecret
from buildings.portfolio.models import User
from portal.forms.notifications import SettingsForm
from portal.ui.guards import admin_only
from portal.ui.query import asked_choice, asked_text
from portal.ui.responses import done, page, submitted
from portal.views.notifications.tables import attempt_table, message_table, place_of

_WORRYING_WAIT = timedelta(minutes=5)
_PEOPLE_NAMED = 8


@sensitive_post_parameters("new_password")
@admin_only
def settings_page(request: HttpRequest) -> HttpResponse:
    saved = NotificationSettings.current()
    initial = {"site_address": saved.site_address or request.build_absolute_uri("/").rstrip("/")}
    form = SettingsForm(submitted(request), instance=NotificationSettings.current(), initial=initial)
    if form.is_valid():
        with transaction.atomic():
            form.save()
            upkeep.hurry(Message.objects.filter(channel=None), timezone.now())
        return done(request, "Saved.", "admin-notifications")
    unreached = User.objects.filter(is_active=True, email="", channels=None)
    context = {
        "form": form,
        "saved": saved,
        "unreached": unreached[:_PEOPLE_NAMED],
        "more_unreached_count": max(unreached.count() - _PEOPLE_NAMED, 0),
        "can_escalate": any(person not in unreached for person in people_to_wake(saved)),
    }
    return page(request, "notifications/settings.html", context)


@admin_only
@require_safe
def message_list(request: HttpRequest) -> HttpResponse:
    state, search = asked_choice(request, "state", Message.State.values), asked_text(request, "q")
    found = Message.objects.all()
    if search:
        names = ("user__username", "user__full_name", "user__email", "to")
        found = found.filter(Q(*((f"{name}__icontains", search) for name in names), _connector=Q.OR))
    counts = dict(found.order_by().values_list("state").annotate(Count("pk")))
    empty = "No messages here. They come with dispatches, alerts and final statements."
    context = {
        "outbox": message_table(
            found.filter(state=state) if state else found, "Messages", empty, for_admin=True
        ),
        "state": state,
        "search": search,
        "states": [(value, label, counts.get(value, 0)) for value, label in Message.State.choices],
        "stalled_count": leases.due(timezone.now() - _WORRYING_WAIT).count(),
    }
    return page(request, "notifications/messages.html", context)


@admin_only
@require_safe
@never_cache
def message_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Secret links are shown only in an e-mail that was kept, for the admin to pass on."""
    message = get_object_or_404(Message.objects.select_related("user", "channel"), pk=pk)
    is_kept = message.state == Message.State.KEPT
    try:
        private_text = message.private_text.reveal() if is_kept else ""
    except UnreadableSecret as error:
        private_text = str(error)
    context = {
        "shown": message,
        "letter": letter_of(message, with_answer_links=is_kept),
        "private_text": private_text,
        "place": place_of(message),
        "can_send_again": upkeep.unsent(timezone.now()).filter(pk=pk).exists(),
        "tries": attempt_table(message.attempts.all()),
    }
    return page(request, "notifications/message.html", context)


@admin_only
@require_POST
def send_again(request: HttpRequest, pk: int) -> HttpResponse:
    is_queued = upkeep.send_again(get_object_or_404(Message, pk=pk), timezone.now())
    return done(
        request, "Queued again." if is_queued else "It cannot be sent again now.", "admin-message", pk
    )
