from typing import Any

from django import forms

from buildings.forecasts.models import Pin
from forecasting.load.models import MODELS, PERSISTENCE

_AUTOMATIC = "automatic"
_CHOICES = [
    (_AUTOMATIC, "Automatic: the latest comparison chooses, and a model that keeps losing yields"),
    *((model, f"Pin {model}") for model in MODELS if model != PERSISTENCE),
    (PERSISTENCE, "Force fallback to persistence"),
]


class PinForm(forms.Form):
    choice = forms.ChoiceField(label="Model", choices=_CHOICES, widget=forms.RadioSelect)
    reason = forms.CharField(
        max_length=500,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Kept with your name and the time. Only staff see it.",
    )

    def __init__(self, current: Pin | None, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["choice"] = (current and current.model) or _AUTOMATIC

    @property
    def model(self) -> str:
        choice: str = self.cleaned_data["choice"]
        return "" if choice == _AUTOMATIC else choice
