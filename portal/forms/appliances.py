"""The form for an appliance. Its type gives the class and the limits, which can then be changed."""

import json
from dataclasses import fields
from typing import Any

from django import forms
from django.http import QueryDict

from buildings.portfolio.appliance_types import DEFAULTS, Defaults, defaults_of
from buildings.portfolio.models import Appliance
from forecasting.appliances.models import why_unavailable
from portal.forms.moments import time_input
from portal.forms.sites import InBuildingForm

_FROM_TYPE = [field.name for field in fields(Defaults)]
_ANY_CLASS = "shiftable,reducible,both"
_CLASSES_THAT_USE = {
    "longest_off_minutes": "shiftable,both",
    "rest_minutes": _ANY_CLASS,
    "reducible_pct": "reducible,both",
    "longest_reduced_minutes": "reducible,both",
    "rebound_pct": _ANY_CLASS,
    "recovery_minutes": _ANY_CLASS,
    "latest_finish": _ANY_CLASS,
}


class ApplianceForm(InBuildingForm):
    use_required_attribute = False  # The browser would insist on the limits that the type is to fill in.
    headings = {"building": "Appliance", "flexibility": "Class and limits", "forecast_model": "Forecast"}
    flexibility = forms.ChoiceField(
        label="Class",
        choices=[("", "As is usual for its type"), *Appliance.Flexibility.choices],
        help_text="A shiftable appliance can be paused or started later. A reducible one can be turned down.",
    )

    class Meta:
        model = Appliance
        fields = ["building", "name", "type", "rated_kw", "flexibility", *_CLASSES_THAT_USE, "forecast_model"]
        widgets = {"latest_finish": time_input()}
        help_texts = {
            "type": "It fills in the class and the limits, which you can change.",
            "rated_kw": "From its plate. It shows up readings in the wrong unit.",
            "rebound_pct": "Of what was cut: 100 for a fridge that has to cool down again, 0 for lights.",
        }

    def __init__(self, data: QueryDict | None = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        by_type = {each: defaults_of(each) for each in DEFAULTS}
        self.fields["type"].widget.attrs["data-fills"] = json.dumps(by_type, separators=(",", ":"))
        for name, classes in _CLASSES_THAT_USE.items():
            self.fields[name].widget.attrs["data-shown-when"] = f"flexibility={classes}"
        self.fields["forecast_model"].required = False
        if not self.instance.pk:
            self.initial.update(dict.fromkeys(_FROM_TYPE))
        if data is not None:
            self.data = self._with_defaults(data)

    def clean_forecast_model(self) -> str:
        model = self.cleaned_data["forecast_model"] or self.instance.forecast_model
        if model != self.instance.forecast_model and (why := why_unavailable(model)):
            raise forms.ValidationError(why)
        return model

    def _with_defaults(self, data: QueryDict) -> QueryDict:
        """Without a class, as where no script has filled one in, the type gives all that was not typed."""
        filled = data.copy()
        kind = str(filled.setdefault("type", Appliance.Type.OTHER))
        if kind in DEFAULTS and not data.get("flexibility"):
            for name, value in defaults_of(kind).items():
                if not (data.get(name) and self.fields[name].has_changed(self.initial[name], data[name])):
                    filled[name] = "" if value is None else str(value)
        return filled
