from typing import Any

from django import forms

from buildings.metering.models import Exclusion
from buildings.portfolio.models import Building, Outage
from buildings.schedules.declarations import Declaration
from portal.forms.moments import MomentField


class DeclarationForm(forms.Form):
    """Times are read in the active zone, so validate this under the building's."""

    start = MomentField(label="From")
    end = MomentField(label="Until")
    note = forms.CharField(max_length=200, required=False)

    def __init__(self, building: Building, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._building = building
        self._resources = {
            str(resource.pk): resource for resource in building.resources.filter(retired_at=None)
        }
        choices = [
            (Exclusion.Kind.CLOSURE, "Closure: the building is shut, so it will use less"),
            (Exclusion.Kind.OUTAGE, "Outage: nothing in the building can be turned down"),
            *((pk, f"Outage of {resource} only") for pk, resource in self._resources.items()),
        ]
        self.fields["what"] = forms.ChoiceField(
            label="What is happening?",
            choices=choices,
            initial=Exclusion.Kind.CLOSURE,
            widget=forms.RadioSelect,
        )
        self.order_fields(["what"])

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and end <= start:
            self.add_error("end", "The end must come after the start.")

    def declaration(self) -> Declaration:
        fields = dict(self.cleaned_data)
        what = fields.pop("what")
        if what in self._resources:
            return Outage(resource=self._resources[what], **fields)
        return Exclusion(building=self._building, kind=what, **fields)
