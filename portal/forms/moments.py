from datetime import datetime
from typing import Any

from django import forms

from buildings.metering.limits import EARLIEST, LATEST


def moment_field(label: str, **options: Any) -> forms.DateTimeField:
    """A date and a time, read and shown in the active zone."""
    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
    unclear = "The clocks change then, so %(datetime)s happens twice or not at all. Choose a time beside it."
    return forms.DateTimeField(
        label=label,
        widget=widget,
        validators=[_validate_year],
        error_messages={"ambiguous_timezone": unclear},
        **options,
    )


def _validate_year(moment: datetime) -> None:
    if not EARLIEST.year <= moment.year < LATEST.year:
        raise forms.ValidationError(f"Enter a year from {EARLIEST.year} to {LATEST.year - 1}.")
