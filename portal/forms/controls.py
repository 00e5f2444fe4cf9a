"""Rows of controls and zones. Spare ones are offered, and one that is left as it came is passed over."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms

from buildings.metering.declaring import MOST_PARTS
from buildings.metering.formats.named_columns import CELSIUS, split_degrees
from buildings.portfolio.models import ComfortSettings, Control, Zone

SPARE_ROWS = 3
USUAL_LIMITS_C = {"low_c": 20, "high_c": 26}
_SPELT_CELSIUS = re.compile(r"(?:[°º]|deg(?:rees)?)? ?c(?:elsius)?|℃", re.IGNORECASE)
_ROOM_WORDS = {"zone", "room", "space", "indoor"}
_SETTING_WORDS = {"sp", "set", "setpoint", "stpt"}


class ShortText(forms.TextInput):
    """Narrow enough for several in a row. A whole number is shown without its `.0`."""

    def __init__(self, size: int) -> None:
        super().__init__({"size": size})

    def format_value(self, value: Any) -> str | None:
        return repr(value).removesuffix(".0") if isinstance(value, float) else super().format_value(value)


class _PartRow(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs | {"use_required_attribute": False})
        if "column" in self.fields:
            self.fields["column"].required = False

    def clean_column(self) -> str:
        return self.cleaned_data["column"] or self.cleaned_data.get("name", "")

    def _get_validation_exclusions(self) -> set[str]:
        """Django would pass over a column that was left blank, though the name has taken its place."""
        excluded: set[str] = super()._get_validation_exclusions()  # type: ignore[misc]
        return excluded - {"column"} if self.cleaned_data.get("column") else excluded


class ControlRow(_PartRow):
    class Meta:
        model = Control
        fields = [
            "name",
            "column",
            "unit",
            "low",
            "high",
            "largest_step",
            "discomfort_per_unit",
            "sets_zones",
        ]
        labels = {"largest_step": "Largest step", "discomfort_per_unit": "Discomfort"}
        widgets = {"name": ShortText(18), "column": ShortText(14)} | {
            name: ShortText(4) for name in fields[2:7]
        }

    def clean_unit(self) -> str:
        return CELSIUS if _SPELT_CELSIUS.fullmatch(self.cleaned_data["unit"]) else self.cleaned_data["unit"]


class ZoneRow(_PartRow):
    class Meta:
        model = Zone
        fields = ["name", "column", "low_c", "high_c", "priority"]
        widgets = {"name": ShortText(24), "column": ShortText(24)} | {
            name: ShortText(4) for name in fields[2:]
        }


class ZoneLimitsRow(_PartRow):
    class Meta:
        model = Zone
        fields = ["low_c", "high_c", "priority"]
        widgets = {name: ShortText(4) for name in fields}


class Rows:
    """A form for each part and some spare ones. They go by id, so a page that is out of date harms no other row."""

    def __init__(
        self, form: type[_PartRow], parts: Sequence[Any], data: Any, *, spare: int, initial: dict[str, Any]
    ) -> None:
        def was_shown(prefix: str) -> bool:
            return data is not None and any(f"{prefix}-{name}" in data for name in form.base_fields)

        self.data = data
        self.forms = [
            form(data if was_shown(f"part-{part.pk}") else None, prefix=f"part-{part.pk}", instance=part)
            for part in parts
        ]
        self.forms += [
            form(data if was_shown(prefix) else None, prefix=prefix, initial=initial, empty_permitted=True)
            for prefix in (f"new-{number}" for number in range(MOST_PARTS))
            if int(prefix[4:]) < spare or was_shown(prefix)
        ]

    def is_valid(self) -> bool:
        return self.data is not None and not any(form.errors for form in self.forms)

    def changed_parts(self) -> list[Any]:
        return [form.instance for form in self.forms if form.is_bound and form.has_changed()]


class AllZonesForm(forms.Form):
    """Limits to give every zone at once."""

    low_c = forms.FloatField(
        label="Coolest, °C", required=False, min_value=-50, max_value=50, widget=ShortText(4)
    )
    high_c = forms.FloatField(
        label="Warmest, °C", required=False, min_value=-50, max_value=50, widget=ShortText(4)
    )


class ComfortForm(forms.ModelForm):
    class Meta:
        model = ComfortSettings
        fields = ["keeps_pmv", "clothing_clo", "activity_met", "air_speed_ms", "humidity_pct"]


class ColumnRow(forms.Form):
    """What one column of a file is. A zone without limits of its own takes the common ones."""

    column = forms.CharField(widget=forms.HiddenInput)
    role = forms.ChoiceField(
        label="Is",
        choices=[
            ("", "Left out"),
            ("zone", "A zone"),
            ("control", "A control"),
            ("sets", "The zones' set point"),
        ],
        required=False,
    )
    name = forms.CharField(required=False, widget=ShortText(24))
    unit = forms.CharField(required=False, widget=ShortText(4))
    low = forms.FloatField(label="Lowest", required=False, widget=ShortText(4))
    high = forms.FloatField(label="Highest", required=False, widget=ShortText(4))

    def part(self, limits_c: dict[str, Any]) -> Control | Zone | None:
        """Return what it declares. If that cannot be, the row gets the errors."""
        if not (self.is_valid() and (row := self.cleaned_data)["role"]):
            return None
        checked: _PartRow
        if row["role"] == "zone":
            own = {f"{name}_c": row[name] for name in ("low", "high") if row[name] is not None}
            checked = ZoneRow(row | limits_c | own | {"priority": 1})
        else:
            checked = ControlRow(row | {"sets_zones": row["role"] == "sets"})
        for name, errors in checked.errors.items():
            field = name.removesuffix("_c")
            self.add_error(
                field if field in ("name", "unit", "low", "high") else "role", list(map(str, errors))
            )
        return None if self.errors else checked.instance


def guessed_row(column: str) -> dict[str, str]:
    """Only a zone is guessed, since a control's bounds are for a person to say."""
    stem, degrees = split_degrees(column)
    words = [word for word in re.split(r"[\s_]+", stem) if word]
    is_zone = bool(
        degrees and len(words) > 1 and _ROOM_WORDS & set(words) and not _SETTING_WORDS & set(words)
    )
    name = " ".join(words[1:] if is_zone and words[0] == "zone" and not words[1].isdigit() else words)
    return {
        "column": column,
        "role": "zone" * is_zone,
        "name": name.capitalize(),
        "unit": CELSIUS * bool(degrees),
    }
