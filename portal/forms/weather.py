"""The weather service's settings."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.core.validators import RegexValidator

from buildings.outbound.addresses import keeps_secrets
from buildings.outbound.secrets import Secret
from buildings.weather.models import WeatherSettings

_ADDRESSES = ("forecast_url", "archive_url")


class WeatherForm(forms.ModelForm):
    """The key is only ever written: no answer holds it, not even one that shows errors."""

    new_key = forms.CharField(
        label="Key",
        required=False,
        max_length=200,
        validators=[RegexValidator(r"\A[!-~]+\Z", "A key has no spaces or accents. Copy it again.")],
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="From your subscription. Your own server needs none.",
    )
    remove_key = forms.BooleanField(label="Remove the saved key", required=False)
    field_order = ["enabled", *_ADDRESSES, "weather_models", "daily_calls", "new_key", "remove_key"]

    class Meta:
        model = WeatherSettings
        fields = ["enabled", *_ADDRESSES, "weather_models", "daily_calls"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.api_key:
            self.fields[
                "new_key"
            ].help_text = "A key is saved, and is never shown. Leave this empty to keep it."
        else:
            del self.fields["remove_key"]

    def clean(self) -> None:
        super().clean()
        entered = self.cleaned_data
        if entered.get("enabled") and entered.get("forecast_url") == "":
            self.add_error("forecast_url", "Fetching weather needs this address.")
        new_key = entered.get("new_key", "")
        kept_key = Secret() if new_key or entered.get("remove_key") else self.instance.api_key
        trusted = {_server(getattr(self.instance, field)) for field in _ADDRESSES}
        for field in _ADDRESSES:
            if not (address := entered.get(field)) or not (new_key or kept_key):
                continue
            if not keeps_secrets(address):
                self.add_error(field, "Use https://, or the key would cross the network unencrypted.")
            elif kept_key and _server(address) not in trusted:
                self.add_error(
                    field, "The saved key is not sent to a new host. Enter it again, or remove it."
                )
        self.instance.api_key = Secret.of(new_key) or kept_key


def _server(address: str) -> str:
    return urlsplit(address).netloc.lower()
