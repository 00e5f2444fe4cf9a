from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from buildings.portfolio.validators import validate_amount
from forecasting.series.grid import Grid


class OverrideForm(forms.Form):
    """Its fields are the arguments of `override`."""

    kw = forms.FloatField(
        label="Promise, kW",
        min_value=0,
        required=False,
        validators=[validate_amount],
        help_text="Leave empty to hand the period back to the forecast.",
    )
    reason = forms.CharField(max_length=500)
    seen_version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, grid: Grid, zone: str, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A list of the day's own boundaries has no missing or ambiguous time when the clocks change.
        edges = [grid.start_of(position) for position in range(grid.count + 1)]
        choices = [(edge.isoformat(), f"{edge.astimezone(ZoneInfo(zone)):%H:%M %Z}") for edge in edges]
        choices[-1] = (choices[-1][0], "End of the day")
        self.fields["start"] = _boundary_field("From", choices[:-1], initial=choices[0][0])
        self.fields["end"] = _boundary_field("Until", choices[1:], initial=choices[-1][0])
        self.order_fields(["start", "end"])


def _boundary_field(label: str, choices: list[tuple[str, str]], initial: str) -> forms.Field:
    return forms.TypedChoiceField(
        label=label, choices=choices, initial=initial, coerce=datetime.fromisoformat
    )
