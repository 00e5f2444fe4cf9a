"""Forms for what reaches a person, and for the mail server and escalation."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.core.validators import RegexValidator
from django.http.request import validate_host
from django.utils import timezone
from django.utils.html import format_html

from buildings.accounts.passwords import confirm_password
from buildings.notifications.models import Channel, NotificationSettings, Topic
from buildings.notifications.transports import chat
from buildings.notifications.transports.refusals import Refused
from buildings.outbound.addresses import validate_web_address
from buildings.outbound.secrets import Secret
from buildings.portfolio.access import operators
from buildings.portfolio.models import User
from portal.forms.accounts import refusals_on

_MEANINGS = {
    Topic.DISPATCHES: "A call to an event, and its change, release or cancellation",
    Topic.CRITICAL: "Under-delivery in an event and, for staff, trouble with the whole portfolio",
    Topic.WARNINGS: "A building's shortfall, or a silent, stuck or dead meter",
    Topic.NOTICES: "A surplus, a forecast's fallback, or a model's drift",
    Topic.STATEMENTS: "A month's statement, once it is final",
}


def _topics_field() -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        label="What to send",
        required=False,
        choices=[
            (topic.value, format_html("<span>{}<small>{}</small></span>", topic.label, _MEANINGS[topic]))
            for topic in Topic
        ],
        widget=forms.CheckboxSelectMultiple({"class": "explained"}),
    )


class OwnMailForm(forms.Form):
    email = forms.EmailField(label="Address", required=False, max_length=254)
    password = forms.CharField(
        label="Your password",
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Needed only to change the address.",
    )
    topics = _topics_field()

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._user = user

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("email", self._user.email) == self._user.email:
            return
        if password := self.cleaned_data.get("password"):
            with refusals_on(self, "password"):
                confirm_password(self._user, password, timezone.now())
        else:
            self.add_error("password", "Give your password to change the address.")


class ChannelForm(forms.ModelForm):
    """The address is only ever written: no answer holds it, not even one that shows errors."""

    new_address = forms.CharField(
        label="Address", max_length=2000, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )
    topics = _topics_field()
    field_order = ["name", "new_address", "topics"]

    class Meta:
        model = Channel
        fields = ["name", "topics"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        address = self.fields["new_address"]
        address.required = not self.instance.pk
        address.help_text = (
            "It is never shown again." if address.required else "Leave empty to keep the saved one."
        )

    def clean_new_address(self) -> None:
        if not (address := self.cleaned_data["new_address"]):
            return
        if self.instance.kind == Channel.Kind.WEBHOOK:
            validate_web_address(address)
            service = urlsplit(address).netloc.rpartition("@")[2].lower()[:260]
        else:
            try:
                service = chat.service_name(address)
            except Refused as refusal:
                raise forms.ValidationError(str(refusal)) from None
        self.instance.address, self.instance.service = Secret.of(address), service
        self.instance.paused_until = None


class SettingsForm(forms.ModelForm):
    new_password = forms.CharField(
        label="Password",
        required=False,
        strip=False,
        max_length=500,
        validators=[RegexValidator(r"\A[ -~]+\Z", "Accents cannot be used in it.")],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    headings = {"site_address": "Links", "mail_host": "Mail server", "escalate_alert_minutes": "Escalation"}
    field_order = [
        "site_address",
        "mail_host",
        "mail_port",
        "mail_security",
        "mail_from",
        "mail_username",
        "new_password",
    ]

    class Meta:
        model = NotificationSettings
        fields = [
            "site_address",
            *("mail_host", "mail_port", "mail_security", "mail_from", "mail_username"),
            *("escalate_alert_minutes", "escalate_dispatch_minutes", "escalate_to"),
        ]
        labels = {
            "site_address": "This site's address",
            "mail_host": "Host",
            "mail_port": "Port",
            "mail_security": "Encryption",
            "mail_from": "Send from",
            "mail_username": "Username",
            "escalate_alert_minutes": "Critical alert, minutes",
            "escalate_dispatch_minutes": "Dispatch, minutes",
            "escalate_to": "Then tell",
        }
        help_texts = {
            "site_address": "As people reach it, like https://flex.example.com.",
            "mail_host": "Empty: e-mails are kept under Messages.",
            "escalate_alert_minutes": "Without being acknowledged. Empty: never.",
            "escalate_dispatch_minutes": "Without an answer. Empty: never.",
            "escalate_to": "By e-mail and in all their channels. With nobody ticked, every admin is told.",
        }
        widgets = {
            "escalate_to": forms.CheckboxSelectMultiple,
            "mail_username": forms.TextInput({"autocomplete": "off"}),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["escalate_to"].queryset = operators()  # type: ignore[attr-defined]
        self.fields["mail_host"].validators.append(
            RegexValidator(
                r"\A([\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F:]*:[0-9a-fA-F]*)\Z",
                "Give only the host, like smtp.example.com.",
            )
        )
        if self.instance.mail_password:
            self.fields["new_password"].help_text = "One is saved. Leave this empty to keep it."

    def clean_site_address(self) -> str:
        if not (address := str(self.cleaned_data["site_address"]).rstrip("/")):
            return ""
        validate_web_address(address)
        parts = urlsplit(address)
        if address.lower() != f"{parts.scheme}://{parts.netloc}".lower() or "@" in address:
            raise forms.ValidationError("Give only the scheme, the host and any port.")
        host = parts.hostname or ""
        if not validate_host(f"[{host}]" if ":" in host else host, settings.ALLOWED_HOSTS):
            raise forms.ValidationError(f"The site would refuse links to {host}. Add it to FLEXDESK_HOSTS.")
        return address

    def clean(self) -> None:
        super().clean()
        entered = self.cleaned_data
        if entered.get("mail_host"):
            for name in ("site_address", "mail_from"):
                if entered.get(name) == "":
                    self.add_error(name, "Sending e-mail needs this.")
        if not (entered.get("mail_host") and entered.get("mail_username")):
            self.instance.mail_password = Secret()
        elif entered.get("mail_security") == NotificationSettings.Security.NONE:
            self.add_error("mail_security", "The password would cross the network unencrypted.")
        elif password := entered.get("new_password"):
            self.instance.mail_password = Secret.of(password)
        elif not self.instance.mail_password:
            self.add_error("new_password", "A username needs its password.")
        elif {"mail_host", "mail_port"} & set(self.changed_data):
            self.add_error("new_password", "The saved password is not sent to a new server. Enter it again.")
