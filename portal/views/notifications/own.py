"""A person's own page: what reaches them, and where."""

from collections.abc import Container

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST, require_safe

from buildings.errors import InputError
from buildings.notifications.audience import default_topics, mail_topics
from buildings.notifications.models import Channel, MailChoice, NotificationSettings, Topic
from buildings.notifications.outbox import send_test
from buildings.notifications.transports import webhook
from buildings.notifications.upkeep import hurry
from buildings.outbound.secrets import Secret
from portal.forms.notifications import ChannelForm, OwnMailForm
from portal.ui.guards import signed_in
from portal.ui.responses import done, form_page, page, submitted
from portal.views.notifications.tables import message_table

MOST_CHANNELS = 10

_NEW = {
    Channel.Kind.WEBHOOK: ("Add a webhook", "Flexdesk will POST signed JSON to this address."),
    Channel.Kind.APPRISE: (
        "Add chat, SMS or a pager",
        "Paste a Slack, Discord or Teams webhook's address, or an Apprise address such as "
        "tgram://BOT_TOKEN/CHAT_ID, twilio://SID:TOKEN@FROM/TO or pagerduty://INTEGRATION_KEY@API_KEY.",
    ),
}


@require_safe
def own_page(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    empty = "Nothing yet. Send a test to try it."
    context = {
        "mail_topics": _names(mail_topics(user)),
        "has_mail_server": bool(NotificationSettings.current().mail_host),
        "channels": [(channel, _names(channel.topics)) for channel in user.channels.all()],
        "outbox": message_table(user.notifications.all(), "Your messages", empty, for_admin=False),
    }
    return page(request, "notifications/own.html", context)


@sensitive_post_parameters("password")
def edit_mail(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    form = OwnMailForm(
        submitted(request), user=user, initial={"email": user.email, "topics": mail_topics(user)}
    )
    if not form.is_valid():
        return form_page(request, form, title="Your e-mail", back=reverse("notifications"))
    with transaction.atomic():
        user.email = form.cleaned_data["email"]
        user.save(update_fields=["email"])
        if "topics" in form.changed_data:
            MailChoice.objects.update_or_create(user=user, defaults={"topics": form.cleaned_data["topics"]})
    return done(request, "Saved.", "notifications")


@sensitive_post_parameters("new_address")
def add_channel(request: HttpRequest, kind: Channel.Kind) -> HttpResponse:
    user = signed_in(request)
    form = ChannelForm(
        submitted(request), instance=Channel(user=user, kind=kind, topics=default_topics(user))
    )
    if form.is_bound and user.channels.count() >= MOST_CHANNELS:
        form.add_error(None, f"A person may have {MOST_CHANNELS} channels. Remove one first.")
    if not form.is_valid():
        title, intro = _NEW[kind]
        return form_page(request, form, title=title, intro=intro, submit="Add", back=reverse("notifications"))
    if kind != Channel.Kind.WEBHOOK:
        return done(request, f"Added {form.save()}. Send a test to try it.", "notifications")
    key = webhook.new_key()
    form.instance.signing_key = Secret.of(key)
    response = render(request, "notifications/signing_key.html", {"channel": form.save(), "key": key})
    add_never_cache_headers(response)
    return response


@sensitive_post_parameters("new_address")
def edit_channel(request: HttpRequest, pk: int) -> HttpResponse:
    channel = get_object_or_404(signed_in(request).channels, pk=pk)
    title, form = f"Edit {channel}", ChannelForm(submitted(request), instance=channel)
    if not form.is_valid():
        remove = reverse("notification-channel-remove", args=[pk])
        return form_page(request, form, title=title, back=reverse("notifications"), remove=remove)
    hurry(form.save().messages.all(), timezone.now())
    return done(request, f"Saved {channel}.", "notifications")


def remove_channel(request: HttpRequest, pk: int) -> HttpResponse:
    channel = get_object_or_404(signed_in(request).channels, pk=pk)
    if request.method != "POST":
        question = {"intro": "Its messages go with it, sent or not.", "submit": "Remove", "danger": True}
        return form_page(request, None, title=f"Remove {channel}?", back=reverse("notifications"), **question)
    channel.delete()
    return done(request, f"Removed {channel}.", "notifications")


@require_POST
def try_place(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = signed_in(request)
    try:
        send_test(user, None if pk is None else get_object_or_404(user.channels, pk=pk), timezone.now())
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, "A test is queued. Its outcome will show below.")
    return redirect("notifications")


def _names(topics: Container[str]) -> str:
    return ", ".join(topic.label for topic in Topic if topic in topics).capitalize() or "Nothing"
