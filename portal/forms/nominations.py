from collections.abc import Iterable

from django import forms

from buildings.nominations.decisions import Seen
from buildings.nominations.models import Nomination
from buildings.portfolio.validators import validate_amount
from forecasting.programmes.terms import MOST_WINDOWS


class OverrideForm(forms.Form):
    """Its fields are the arguments of `override`."""

    kw = forms.FloatField(
        label="Nominate, kW",
        min_value=0,
        required=False,
        validators=[validate_amount],
        help_text="Leave empty to follow the suggestion again.",
    )
    reason = forms.CharField(max_length=500)
    seen_version = forms.IntegerField(widget=forms.HiddenInput)


def seen_token(nominations: Iterable[Nomination]) -> str:
    """Write down what a page shows, so that nobody accepts a figure that they have not seen."""
    return " ".join(f"{each.pk}:{each.version}:{each.suggested_kw}" for each in nominations)


class AcceptForm(forms.Form):
    seen = forms.CharField(max_length=60 * MOST_WINDOWS)

    def clean_seen(self) -> list[Seen]:
        try:
            words = [word.split(":") for word in self.cleaned_data["seen"].split()]
            return [
                Seen(Nomination.objects.get(pk=int(pk)), int(version), float(kw)) for pk, version, kw in words
            ]
        except (ValueError, Nomination.DoesNotExist):
            raise forms.ValidationError("These are not nominations.") from None
