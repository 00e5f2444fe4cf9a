from typing import Any

from django import forms

from buildings.portfolio.models import Building
from buildings.programmes.models import Enrolment
from portal.forms.terms import day_field


class EnrolmentForm(forms.ModelForm):
    first_day = day_field("First day")
    last_day = day_field("Last day", "Included. Leave empty for no end.", required=False)

    class Meta:
        model = Enrolment
        fields = ["building", "first_day", "last_day", "owner_share_pct"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        members = self.instance.programme.resources.filter(building__archived_at=None).values("building")
        self.fields["building"] = forms.ModelChoiceField(
            Building.objects.filter(pk__in=members) | Building.objects.filter(pk=self.instance.building_id),
            help_text="Those with a resource in this programme.",
        )
