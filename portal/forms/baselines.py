"""Forms for baseline methods: their parameters, and which to run on what."""

import json
from dataclasses import fields
from typing import Any

from django import forms

from buildings.baselines.parameters import method_with
from buildings.baselines.placebos import FEWEST_EVENTS, MOST_EVENTS, Design
from buildings.baselines.working import parameters_of
from forecasting.baselines.matching import Rule
from forecasting.baselines.methods import METHODS
from forecasting.baselines.result import Method

_CLEAR_HOURS = {"low": 0, "high": 12}
_LONGEST_RULE = 20_000
_PARAMETERS = {
    "days": ("Like days to learn from", ""),
    "min_days": ("Fewest days", "With fewer there is no baseline."),
    "lookback_days": ("Days to look back", ""),
    "history_days": ("Days of history", ""),
    "degree": ("Degree of the curve", ""),
    "min_lag_hours": ("Fewest hours of earlier temperature", "The best number between the two is chosen."),
    "max_lag_hours": ("Most hours of earlier temperature", ""),
    "validation_days": ("Days held out to choose by", ""),
    "epsilon": ("Error that is ignored", "In standard deviations of load."),
    "max_rows": ("Most intervals to learn from", ""),
    "seed": ("Random seed", ""),
    "min_leaf_rows": ("Fewest intervals in a leaf", ""),
    "folds": ("Folds of cross-validation", ""),
    "input_share": ("Share of inputs tried at a split", ""),
    "leaves": ("Most leaves in a tree", ""),
    "ranking_trees": ("Trees that rank the lags", ""),
    "rows_per_tree": ("Intervals for each tree", ""),
    "clear_before_hours": (
        "Hours not read before the event",
        "Pre-cooling in them cannot move the baseline.",
    ),
    "clear_after_hours": ("Hours not read after the event", "The rebound in them cannot move the baseline."),
}


class ParametersForm(forms.Form):
    method: Method  # Once it is valid.


class RuleForm(ParametersForm):
    rule = forms.CharField(
        label="The rule, as JSON",
        max_length=_LONGEST_RULE,
        widget=forms.Textarea({"rows": 28, "spellcheck": "false"}),
        help_text="A class keeps x of the latest y like days. Windows are in minutes, negative before the event.",
    )

    def clean_rule(self) -> str:
        text: str = self.cleaned_data["rule"]
        try:
            rule = Rule.from_json(json.loads(text))
        except json.JSONDecodeError as error:
            raise forms.ValidationError(
                f"This is not JSON: {error.msg.lower()}, at line {error.lineno}, column {error.colno}."
            ) from None
        except RecursionError:
            raise forms.ValidationError("This is nested too deeply to be a rule.") from None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None
        if not rule.description.isprintable():
            raise forms.ValidationError("description must be one line of plain text.")
        self.method = rule
        return text


class NumbersForm(ParametersForm):
    def __init__(self, name: str, current: Any, data: Any) -> None:
        super().__init__(data, initial=parameters_of(current))
        self._name = name
        for each in fields(current):
            if each.name == "uses_rest_of_day" or (name, each.name) == ("before", "clear_after_hours"):
                continue
            limits, usual = each.metadata or _CLEAR_HOURS, getattr(METHODS[name], each.name)
            label, meaning = _PARAMETERS.get(each.name, (each.name.replace("_", " ").capitalize(), ""))
            self.fields[each.name] = (forms.IntegerField if each.type is int else forms.FloatField)(
                label=label,
                min_value=limits["low"],
                max_value=limits["high"],
                help_text=f"{meaning} From {limits['low']:,} to {limits['high']:,}; the standard is {usual:,}.",
            )

    def clean(self) -> None:
        if self.errors:
            return
        try:
            self.method = method_with(self._name, self.cleaned_data)
        except ValueError as error:
            words = str(error).removesuffix(".").split()
            named = (f"“{self.fields[word].label}”" if word in self.fields else word for word in words)
            raise forms.ValidationError(f"{' '.join(named)}.") from None


def parameters_form(name: str, current: Method, data: Any) -> ParametersForm:
    if isinstance(current, Rule):
        return RuleForm(data, initial={"rule": json.dumps(current.to_json(), indent=2, ensure_ascii=False)})
    return NumbersForm(name, current, data)


class MethodsForm(forms.Form):
    methods = forms.MultipleChoiceField(
        choices=[(name, name) for name in METHODS],
        initial=list(METHODS),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one method."},
    )


class TrialForm(forms.Form):
    first_hour = forms.TypedChoiceField(
        label="From",
        choices=[(hour, f"{hour:02}:00") for hour in range(24)],
        coerce=int,
        initial=Design.first_hour,
    )
    hours = forms.IntegerField(label="For how many hours", min_value=1, max_value=12, initial=Design.hours)
    event_count = forms.IntegerField(
        label="On how many days",
        min_value=FEWEST_EVENTS,
        max_value=MOST_EVENTS,
        initial=Design.event_count,
        help_text="Fewer are used if the readings have no more.",
    )
    working_days_only = forms.BooleanField(required=False, initial=Design.working_days_only)

    @property
    def design(self) -> Design:
        return Design(**self.cleaned_data)
