"""Rows for windows and tiers. Spare ones are offered, and one that is left empty is dropped."""

from calendar import day_abbr
from typing import Any

from django import forms

from forecasting.programmes.terms import MOST_WINDOWS
from portal.forms.moments import clock_field

_SPARE_ROWS = 2


def _number(label: str, **options: Any) -> forms.Field:
    widget = forms.TextInput({"size": 3})  # Narrow enough for three in a row, on a phone too.
    return forms.DecimalField(
        label=label,
        required=False,
        min_value=-1000,
        max_value=1000,
        decimal_places=6,
        widget=widget,
        **options,
    )


class WindowRow(forms.Form):
    opens = clock_field("Opens")
    closes = clock_field("Closes")
    weekdays = forms.TypedMultipleChoiceField(
        label="Days",
        choices=list(enumerate(day_abbr)),
        coerce=int,
        initial=list(range(7)),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def clean(self) -> dict[str, Any]:
        row = self.cleaned_data
        missing = [name for name in ("opens", "closes") if row.get(name) is None]
        if self.errors or len(missing) == 2:
            return {}
        for name in missing:
            self.add_error(name, "Give both times, or clear both to drop this window.")
        if not row["weekdays"]:
            self.add_error("weekdays", "Choose at least one day.")
        return row


class TierRow(forms.Form):
    from_ratio = _number("From ratio")
    constant = _number("Constant")
    slope = _number("Slope")

    def clean(self) -> dict[str, Any]:
        row = self.cleaned_data
        if self.errors or all(value is None for value in row.values()):
            return {}
        return row | {name: row[name] or 0 for name in ("constant", "slope")}


def rows_of(
    row: type[forms.Form], name: str, data: Any, initial: list[dict[str, Any]]
) -> "forms.BaseFormSet[Any]":
    limits: dict[str, Any] = {"max_num": MOST_WINDOWS, "absolute_max": MOST_WINDOWS + 1, "validate_max": True}
    spare = _SPARE_ROWS if initial else _SPARE_ROWS + 1
    return forms.formset_factory(row, extra=spare, **limits)(data, prefix=name, initial=initial)
