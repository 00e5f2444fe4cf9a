"""Adding a programme from a preset, and editing its terms."""

import json
import re
from typing import Any

from django import forms
from django.utils.html import format_html

from buildings.metering.limits import EARLIEST, LATEST
from buildings.portfolio.validators import timezone_names
from forecasting.baselines.matching import RULES, Rule
from forecasting.editable import InvalidRule
from forecasting.programmes.presets import PRESETS
from forecasting.programmes.terms import Terms
from forecasting.settlement.payments import Payments
from portal.forms.terms_fields import labels, payment_fields, terms_fields
from portal.forms.terms_rows import TierRow, WindowRow, rows_of


def day_field(label: str, help_text: str = "", *, required: bool = True) -> forms.DateField:
    def validate(day: Any) -> None:
        if not EARLIEST.date() <= day < LATEST.date():
            raise forms.ValidationError(f"Give a day from {EARLIEST.year} to {LATEST.year - 1}.")

    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    return forms.DateField(
        label=label, help_text=help_text, required=required, widget=widget, validators=[validate]
    )


def rule_name(rule: Rule) -> str:
    return next((name for name, known in RULES.items() if known == rule), "")


class PresetForm(forms.Form):
    """Its fields are the arguments of `add_programme`."""

    name = forms.CharField(max_length=100, required=False, help_text="Leave empty for the preset's.")
    timezone = forms.ChoiceField()  # Its zones are listed when they are first needed.
    preset = forms.ChoiceField(
        widget=forms.RadioSelect,
        initial="default",
        choices=[
            (
                key,
                format_html(
                    "<span><strong>{}</strong><small>{}</small></span>", each.name, each.terms.description
                ),
            )
            for key, each in PRESETS.items()
        ],
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        zones = [("", "The preset's"), *((name, name) for name in sorted(timezone_names()))]
        self.fields["timezone"] = forms.ChoiceField(label="Time zone", required=False, choices=zones)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        return data if self.errors else data | {"name": data["name"] or PRESETS[data["preset"]].name}


class TermsForm(forms.Form):
    """Once it is valid, `cleaned_data["terms"]` holds the Terms."""

    headings = {
        "first_day": "This version",
        "season_from": "Season",
        "nomination_period": "Nominations",
        "notice_minutes": "Events",
        "currency": "Money",
        "energy_per_kwh": "Energy and penalties",
        "rule": "Baseline",
    }

    first_day = day_field("In force from")
    reason = forms.CharField(label="Reason for the change", max_length=500)
    seen_number = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, terms: Terms, data: Any, **initial: Any) -> None:
        self._rule = terms.baseline
        rule = {
            "rule": rule_name(terms.baseline),
            "rule_json": json.dumps(terms.baseline.to_json(), indent=2),
        }
        super().__init__(data, initial=vars(terms) | vars(terms.payments) | rule | initial)
        self.fields |= terms_fields() | payment_fields()
        self.fields["rule"] = forms.ChoiceField(
            label="Rule",
            required=False,
            choices=[("", "Its own, as below"), *((name, name) for name in RULES)],
            help_text="Choose another, or edit this one below.",
        )
        self.fields["rule_json"] = forms.CharField(
            label="The rule as JSON",
            max_length=20_000,
            widget=forms.Textarea({"rows": 12, "spellcheck": "false"}),
        )
        self.rows = {
            "windows": rows_of(WindowRow, "windows", data, [dict(vars(each)) for each in terms.windows]),
            "tiers": rows_of(TierRow, "tiers", data, [dict(vars(each)) for each in terms.payments.tiers]),
            "energy_tiers": rows_of(
                TierRow, "energy_tiers", data, [dict(vars(each)) for each in terms.payments.energy_tiers]
            ),
        }

    def clean_currency(self) -> str:
        return self.cleaned_data["currency"].upper()

    def clean_rule_json(self) -> Rule:
        try:
            return Rule.from_json(json.loads(self.cleaned_data["rule_json"]))
        except json.JSONDecodeError as error:
            raise forms.ValidationError(f"This is not JSON: {error.msg} on line {error.lineno}.") from None
        except (ValueError, RecursionError) as error:
            raise forms.ValidationError(str(error)) from None

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if sum(not rows.is_valid() for rows in self.rows.values()) or self.errors:
            raise forms.ValidationError("Nothing was saved. Mend what is marked below.")
        rows = {name: [row for row in each.cleaned_data if row] for name, each in self.rows.items()}
        try:
            paid = {name: data[name] for name in payment_fields()}
            payments = Payments.from_json(paid | {name: rows[name] for name in ("tiers", "energy_tiers")})
            parts = {"baseline": self._chosen_rule(), "payments": payments, "windows": rows["windows"]}
            return data | {"terms": Terms.from_json({name: data[name] for name in terms_fields()} | parts)}
        except InvalidRule as error:
            raise forms.ValidationError(_in_labels(str(error))) from None

    def _chosen_rule(self) -> Rule:
        name, written = self.cleaned_data["rule"], self.cleaned_data["rule_json"]
        if name in ("", rule_name(self._rule)):
            return written
        if written not in (self._rule, RULES[name]):
            raise forms.ValidationError(
                "You chose another baseline rule and edited the JSON. Do one at a time."
            )
        return RULES[name]


def _in_labels(message: str) -> str:
    """Name fields as the form does. A plain word is taken for a field only at the start."""
    named = labels() | {"from_ratio": "From ratio"}
    return re.sub(
        r"^\w+|\w+_\w+", lambda word: f"“{named[word[0]]}”" if word[0] in named else word[0], message
    )
