from datetime import datetime
from typing import Any

from django import forms

from buildings.metering.limits import EARLIEST, LATEST


class MomentField(forms.DateTimeField):
    """A date and a time, read and shown in the active zone."""

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        try:
            moment: datetime | None = super().to_python(value)
        except forms.ValidationError as error:
            if error.code != "ambiguous_timezone":
                raise
            message = (
                "The clocks change then, so that time happens twice or not at all. Choose one beside it."
            )
            raise forms.ValidationError(message) from None
        if moment and not EARLIEST.year <= moment.year < LATEST.year:
            raise forms.ValidationError(f"Enter a year from {EARLIEST.year} to {LATEST.year - 1}.")
        return moment


def time_input() -> forms.TimeInput:
    return forms.TimeInput({"type": "time"}, format="%H:%M")


def clock_field(label: str) -> forms.Field:
    return forms.TimeField(label=label, required=False, widget=time_input())
