"""Forms for a building's goal, its strategies, what-ifs, day plans and test days."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms

from buildings.advice.models import WEIGHT_RANGE, Preferences, Strategy
from buildings.advice.trials import Wish
from buildings.portfolio.models import Building, Control
from forecasting.series.grid import MINUTES_PER_DAY
from portal.forms.moments import MomentField, time_input

_LARGEST_KW = 10_000_000
_FEWEST_STAGES, _MOST_STAGES = 3, 8
_WEIGHT_HELP = "The kW that a square degree of discomfort is worth. At 0, only the limits count."


def _date_input() -> forms.DateInput:
    return forms.DateInput({"type": "date"}, format="%Y-%m-%d")


def _kw_field(label: str, help_text: str = "", least_kw: float = -_LARGEST_KW) -> forms.FloatField:
    return forms.FloatField(
        label=label, required=False, min_value=least_kw, max_value=_LARGEST_KW, help_text=help_text
    )


class PreferencesForm(forms.ModelForm):
    class Meta:
        model = Preferences
        fields = ["goal", "yardstick", "comfort_weight", "method"]
        labels = {"goal": "In an event", "yardstick": "Measure the shed against", "method": "Model"}
        help_texts = {
            "yardstick": "The advice corrects itself by the gap between this and the metered load.",
            "comfort_weight": _WEIGHT_HELP,
            "method": "MBCRF is a forest of model trees, and mbCRT a single tree. Only staff can change this.",
        }
        widgets = {
            "goal": forms.RadioSelect,
            "yardstick": forms.RadioSelect(attrs={"data-shown-when": "goal=target"}),
            "comfort_weight": forms.NumberInput({"data-shown-when": "goal=most"}),
        }

    def __init__(self, *args: Any, is_staff: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not is_staff:
            del self.fields["method"]


class WhatIfForm(forms.Form):
    """Times are read in the active zone, so validate this under the building's."""

    start = MomentField(label="From")
    end = MomentField(label="Until")
    target_kw = _kw_field("Target, kW", "Left blank, it sheds as much as the limits allow.", least_kw=0.1)
    comfort_weight = forms.FloatField(
        initial=0, validators=WEIGHT_RANGE, help_text=f"Without a target. {_WEIGHT_HELP}"
    )


class DayPlanForm(forms.Form):
    day = forms.DateField(widget=_date_input())
    comfort_weight = forms.FloatField(initial=1, validators=WEIGHT_RANGE, help_text=_WEIGHT_HELP)
    least_kw = _kw_field("Lowest load, kW")
    most_kw = _kw_field("Highest load, kW")


class StrategyForm(forms.ModelForm):
    """It has room for one more stage than the strategy holds."""

    class Meta:
        model = Strategy
        fields = ["name", "release_minutes"]
        labels = {"release_minutes": "Release over, minutes"}
        help_texts = {
            "release_minutes": "After the event, set points come back evenly over this time. 0 is at once."
        }

    def __init__(self, building: Building, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.instance.building, self._controls = building, list(building.controls.all())
        stages = self.instance.stages or [{"from_minute": 0, "values": {}}]
        self._numbers = range(1, min(max(len(stages) + 1, _FEWEST_STAGES), _MOST_STAGES) + 1)
        self.headings = {f"minute_{number}": f"Stage {number}" for number in self._numbers}
        for number in self._numbers:
            stage = stages[number - 1] if number <= len(stages) else {"from_minute": None, "values": {}}
            self.fields[f"minute_{number}"] = forms.IntegerField(
                label="Minutes after the start",
                min_value=0,
                max_value=MINUTES_PER_DAY,
                required=number == 1,
                initial=stage["from_minute"],
            )
            for control in self._controls:
                self.fields[f"value_{number}_{control.pk}"] = _value_field(
                    control, stage["values"].get(str(control.pk))
                )

    def clean(self) -> None:
        super().clean()
        stages: dict[int, dict[str, float]] = {}
        for number in self._numbers:
            asked = {
                str(each.pk): self.cleaned_data.get(f"value_{number}_{each.pk}") for each in self._controls
            }
            values = {pk: value for pk, value in asked.items() if value is not None}
            minute = self.cleaned_data.get(name := f"minute_{number}")
            if minute in stages:
                self.add_error(name, "An earlier stage begins at the same time.")
            elif minute is not None:
                stages[minute] = values
            elif values and not self.has_error(name):
                self.add_error(name, "Say when this stage begins.")
        if not (self.errors or any(stages.values())):
            raise forms.ValidationError("Give at least one control a value.")
        self.instance.stages = [
            {"from_minute": minute, "values": stages[minute]} for minute in sorted(stages)
        ]


def _value_field(control: Control, initial: float | None) -> forms.FloatField:
    return forms.FloatField(
        label=", ".join(filter(None, [control.name, control.unit])),
        min_value=control.low,
        max_value=control.high,
        required=False,
        initial=initial,
        widget=forms.NumberInput({"placeholder": f"Usual, or {control.low:g} to {control.high:g}"}),
    )


class TrialForm(forms.Form):
    first_day = forms.DateField(widget=_date_input())
    days = forms.ChoiceField(choices=[("working", "Working days"), ("all", "Every kind of day")])
    opens = forms.TimeField(label="From", widget=time_input())
    closes = forms.TimeField(label="Until", widget=time_input(), help_text="00:00 is the end of the day.")
    controls = forms.TypedMultipleChoiceField(coerce=int, widget=forms.CheckboxSelectMultiple)

    def __init__(self, controls: list[Control], today: date, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._today, field = today, self.fields["controls"]
        assert isinstance(field, forms.ChoiceField)
        field.choices = [(control.pk, control.name) for control in controls]

    def clean_first_day(self) -> date:
        day: date = self.cleaned_data["first_day"]
        if not self._today < day <= self._today + timedelta(days=366):
            raise forms.ValidationError("Choose a day from tomorrow to a year ahead.")
        return day

    def wish(self) -> Wish:
        fields = self.cleaned_data
        opens, closes = (fields[name].hour * 60 + fields[name].minute for name in ("opens", "closes"))
        return Wish(
            fields["first_day"], opens, closes or MINUTES_PER_DAY, fields["controls"], fields["days"] == "all"
        )


def next_afternoon(clock: datetime) -> datetime:
    """Return 14:00 on the next weekday. `clock` is in the building's zone, and the answer on its wall clock."""
    days = {4: 3, 5: 2}.get(clock.weekday(), 1)
    return clock.replace(tzinfo=None, hour=14, minute=0, second=0, microsecond=0) + timedelta(days=days)
