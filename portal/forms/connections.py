"""An OpenADR connection's settings."""

import re
from typing import Any
from urllib.parse import urlsplit

from django import forms

from buildings.openadr.models import Connection
from buildings.outbound.addresses import keeps_secrets
from buildings.outbound.secrets import Secret

_SECRETS = ("client_secret", "certificate", "private_key", "authority")
_ADDRESSES = ("url", "token_url")
_ONLY_FOR = {
    "2.0b": ("ven_id", "vtn_fingerprint", "signs_messages"),
    "3.0,3.1": ("client_id", "new_client_secret", "token_url", "scope"),
}
_FINGERPRINT_DIGITS = 20


class _UnshownText(forms.Textarea):
    def format_value(self, value: object) -> None:
        return None


def _pem_field(label: str, help_text: str) -> forms.CharField:
    widget = _UnshownText({"rows": 3, "autocomplete": "off", "spellcheck": "false"})
    return forms.CharField(label=label, required=False, max_length=50_000, widget=widget, help_text=help_text)


def _password_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, required=False, max_length=2000, widget=widget, help_text=help_text)


class ConnectionForm(forms.ModelForm):
    """Secrets are only ever written: no answer holds one, not even one that shows errors."""

    new_client_secret = _password_field("Client secret")
    new_certificate = _pem_field("Client certificate", "In PEM form, with any intermediates after it.")
    new_private_key = _pem_field("Its private key", "In PEM form.")
    passphrase = _password_field("The key's passphrase", "Used once, to open the key.")
    new_authority = _pem_field("The server's authority", "A certificate to trust in place of the usual ones.")
    forget = forms.MultipleChoiceField(label="Remove", required=False, widget=forms.CheckboxSelectMultiple)
    field_order = [
        *("name", "version", "url", "ven_name", *_ONLY_FOR["3.0,3.1"], "ven_id"),
        *("poll_seconds", "silent_after_minutes"),
        *("new_certificate", "new_private_key", "passphrase", "new_authority", "verifies_server"),
        *("signs_messages", "vtn_fingerprint", "forget"),
    ]
    headings = {"poll_seconds": "Timing", "new_certificate": "Certificates"}

    class Meta:
        model = Connection
        fields = [
            *("name", "version", "url", "ven_name", "client_id", "token_url", "scope", "ven_id"),
            *("poll_seconds", "silent_after_minutes", "verifies_server", "signs_messages", "vtn_fingerprint"),
        ]
        labels = {"client_id": "Client id"}
        help_texts = {
            "url": "As the utility gave it. For 2.0b it usually ends in /OpenADR2/Simple/2.0b.",
            "poll_seconds": "A 2.0b server may set its own rate.",
            "vtn_fingerprint": "With one, only messages that the server has signed are taken.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for versions, names in _ONLY_FOR.items():
            for name in names:
                self.fields[name].widget.attrs["data-shown-when"] = f"version={versions}"
        saved = {name: self.fields[f"new_{name}"] for name in _SECRETS if getattr(self.instance, name)}
        for field in saved.values():
            field.help_text = "One is saved, and is never shown. Leave this empty to keep it."
        forget = self.fields["forget"]
        assert isinstance(forget, forms.ChoiceField)
        forget.choices = [(name, str(field.label)) for name, field in saved.items()]
        if not saved:
            del self.fields["forget"]

    @property
    def has_lost_secrets(self) -> bool:
        return any(self.data.get(f"new_{name}") for name in _SECRETS)

    def clean_url(self) -> str:
        return _address(self.cleaned_data["url"])

    def clean_token_url(self) -> str:
        return _address(self.cleaned_data["token_url"])

    def clean_vtn_fingerprint(self) -> str:
        """OpenADR's is the end of the certificate's SHA-256, so the whole of that will do too."""
        digits = re.sub(r"[\s:]", "", self.cleaned_data["vtn_fingerprint"]).upper()
        if not re.fullmatch(r"([0-9A-F]{20}|[0-9A-F]{64})?", digits):
            raise forms.ValidationError(
                "Give ten pairs of hex digits, such as 3A:0F:…, or the whole SHA-256."
            )
        return ":".join(re.findall("..", digits[-_FINGERPRINT_DIGITS:]))

    def clean(self) -> None:
        super().clean()
        entered, connection = self.cleaned_data, self.instance
        if entered.get("new_private_key") and entered.get("passphrase"):
            self._open_key()
        for name in _SECRETS:
            kept = Secret() if name in entered.get("forget", ()) else getattr(connection, name)
            setattr(connection, name, Secret.of(entered.get(f"new_{name}", "")) or kept)
        if entered.get("version") == Connection.Version.V2_0B:
            connection.client_secret = Secret()
            if entered.get("signs_messages") and not (connection.certificate and connection.private_key):
                self.add_error("signs_messages", "Signing needs a client certificate and its key.")
        elif connection.client_secret and not entered.get("new_client_secret"):
            trusted = {_server(getattr(connection, name)) for name in _ADDRESSES}
            if any(entered.get(name) and _server(entered[name]) not in trusted for name in _ADDRESSES):
                self.add_error(
                    "new_client_secret", "The saved secret is not sent to a new host. Enter it again."
                )

    def _open_key(self) -> None:
        from cryptography.exceptions import UnsupportedAlgorithm  # Most pages never need it.
        from cryptography.hazmat.primitives import serialization as pem

        entered = self.cleaned_data
        try:
            key = pem.load_pem_private_key(
                entered["new_private_key"].encode(), entered["passphrase"].encode()
            )
        except TypeError:  # It has no passphrase.
            return
        except (ValueError, UnsupportedAlgorithm):
            self.add_error("passphrase", "This does not open the key.")
        else:
            opened = key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
            entered["new_private_key"] = opened.decode()


def _address(address: str) -> str:
    try:
        parts = urlsplit(address)
    except ValueError:
        return address  # The model says what is wrong with it.
    if "@" in parts.netloc:
        raise forms.ValidationError(
            "Leave the name and password out: an address is shown, and not encrypted."
        )
    if parts.scheme == "http" and not keeps_secrets(address):
        raise forms.ValidationError("Use https://, so that events and secrets are encrypted on their way.")
    return address


def _server(address: str) -> str:
    return address.lower().partition("//")[2].partition("/")[0]
