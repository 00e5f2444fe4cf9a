"""Times are read in the active zone, so validate and show these under the programme's."""

from dataclasses import fields
from typing import Any

from django import forms

from buildings.events.lifecycle import Order
from buildings.events.limits import LEAST_CONFIDENCE_PCT, MOST_CONFIDENCE_PCT
from buildings.events.models import Event
from buildings.portfolio.models import Building, Programme
from portal.forms.moments import MomentField

_KINDS = [
    (Event.Kind.REGULAR, "Regular: within the programme's terms"),
    (Event.Kind.TEST, "Test: counts towards performance, but not towards the limits"),
    (Event.Kind.VOLUNTARY, "Voluntary: outside the terms, so only energy is paid"),
]


class OrderForm(forms.Form):
    headings = {"kind": "Details"}

    start = MomentField(label="Start", help_text="The reduction deadline: load must be down by then.")
    end = MomentField(label="End")
    target_kw = forms.FloatField(
        label="Target, kW", required=False, min_value=0, help_text="Leave empty for what is nominated."
    )
    confidence_pct = forms.IntegerField(
        label="Confidence, %",
        initial=90,
        min_value=LEAST_CONFIDENCE_PCT,
        max_value=MOST_CONFIDENCE_PCT,
        help_text="Buildings are proposed until the target is this sure.",
    )
    kind = forms.ChoiceField(choices=_KINDS, initial=Event.Kind.REGULAR, widget=forms.RadioSelect)
    notified_at = MomentField(
        label="Notice came", required=False, help_text="Leave empty if it has just come."
    )
    energy_per_kwh = forms.DecimalField(
        label="Price a kWh",
        required=False,
        min_value=0,
        max_digits=12,
        decimal_places=5,
        help_text="Leave empty for the programme's.",
    )
    note = forms.CharField(label="Note to owners", max_length=500, required=False)

    def order(self) -> Order:
        return Order(**{field.name: self.cleaned_data[field.name] for field in fields(Order)})


class NewEventForm(OrderForm):
    buildings = forms.ModelMultipleChoiceField(
        Building.objects.none(),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Tick none, and they are proposed in turn. For an event in the past, tick those that took part.",
    )

    def __init__(self, programme: Programme, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["buildings"]
        assert isinstance(field, forms.ModelMultipleChoiceField)
        field.queryset = Building.objects.filter(resources__programme=programme, archived_at=None).distinct()


class AmendmentForm(OrderForm):
    reason = forms.CharField(label="Reason for the change", max_length=300)
    version = forms.IntegerField(widget=forms.HiddenInput)


class ReasonForm(forms.Form):
    reason = forms.CharField(max_length=300, required=False)


class DeclineForm(ReasonForm):
    edition = forms.CharField(required=False, widget=forms.HiddenInput)


class LinkAnswerForm(ReasonForm):
    answer = forms.ChoiceField(choices=[("accept", "Accept"), ("decline", "Decline")])
    edition = forms.CharField()

    def answer_given(self) -> dict[str, Any]:
        given = self.cleaned_data
        return {
            "edition": given["edition"],
            "accepts": given["answer"] == "accept",
            "reason": given["reason"],
        }

    def problem(self) -> str:
        if "reason" in self.errors:
            return f"The reason could not be taken. {self.errors['reason'][0]}"
        return "Your answer did not arrive whole. Give it again."
