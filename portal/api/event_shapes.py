"""What the events API takes and gives."""

import math
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from buildings.events.delivery import mean_cut_kw
from buildings.events.models import Call, Event
from buildings.portfolio.access import may_operate
from portal.api.fields import IdField, MomentField, NumberField, Shape, Strict

_FOR_STAFF = "Null for an owner."


class CallSerializer(Shape):
    site = serializers.CharField(source="building.site")
    status = serializers.ChoiceField(Call.State.values, source="state")
    edition = serializers.CharField(help_text="It changes with what is asked. Send it back with an answer.")
    cut_kw = serializers.SerializerMethodField(help_text="The mean so far, by the programme's baseline.")
    due_at = serializers.DateTimeField(help_text="When its load must be down: the start, unless called late.")

    class Meta:
        model = Call
        fields = [
            *("id", "site", "status", "edition", "target_kw", "expected_kw", "cut_kw", "reason"),
            *("called_at", "answered_at", "due_at", "baseline"),
        ]

    def get_cut_kw(self, call: Call) -> float | None:
        kw = mean_cut_kw(call)
        return None if math.isnan(kw) else round(kw, 3)


class EventSerializer(Shape):
    programme_name = serializers.CharField(source="programme.name")
    status = serializers.SerializerMethodField()
    recorded = serializers.BooleanField(source="is_recorded", help_text="Entered after it had ended.")
    target_kw = serializers.FloatField(allow_null=True, help_text=_FOR_STAFF)

    class Meta:
        model = Event
        fields = [
            *("id", "programme", "programme_name", "kind", "status", "recorded", "version", "timezone"),
            *("notified_at", "ramp_start", "start", "end", "recovery_end", "cancelled_at"),
            *("target_kw", "confidence_pct", "firm_kw", "energy_per_kwh", "note"),
        ]
        extra_kwargs = {"firm_kw": {"help_text": f"What the buildings give at that confidence. {_FOR_STAFF}"}}

    @extend_schema_field(serializers.ChoiceField(Event.Status.values))
    def get_status(self, event: Event) -> str:
        return event.status_at(timezone.now())

    def to_representation(self, instance: Event) -> dict[str, Any]:
        shown = super().to_representation(instance)
        is_staff = may_operate(self.context["request"].user)
        return shown if is_staff else shown | {"target_kw": None, "firm_kw": None}


class WholeEventSerializer(EventSerializer):
    calls = CallSerializer(many=True)

    class Meta(EventSerializer.Meta):
        fields = [*EventSerializer.Meta.fields, "calls"]


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class IdOrNameField(serializers.Field):
    def to_internal_value(self, data: Any) -> str:
        return serializers.CharField().run_validation(data)


@extend_schema_field({"oneOf": [{"type": "number", "minimum": 0}, {"type": "string", "nullable": True}]})
class PriceField(serializers.DecimalField):
    """Money is given as text, and taken as text or as a number."""


class OrderSerializer(Strict):
    start = MomentField(help_text="The reduction deadline.")
    end = MomentField()
    target_kw = NumberField(required=False, help_text="By default, what is nominated.")
    kind = serializers.ChoiceField(Event.Kind.values, required=False)
    confidence_pct = serializers.IntegerField(required=False, help_text="From 50 to 99; by default 90.")
    notified_at = MomentField(required=False, help_text="When the buyer gave notice.")
    energy_per_kwh = PriceField(12, 5, min_value=0, required=False, allow_null=True)
    note = serializers.CharField(max_length=500, required=False, allow_blank=True, help_text="Owners see it.")


class NewEventSerializer(OrderSerializer):
    programme = IdOrNameField(required=False, help_text="Its id or name, if there are several.")
    sites = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        max_length=10_000,
        help_text="Buildings to begin with; for an event that is over, those that took part.",
    )
    dispatch = serializers.BooleanField(default=False, help_text="Call the proposed buildings at once.")


class SitesSerializer(Strict):
    sites = serializers.ListField(child=serializers.CharField(), min_length=1, max_length=10_000)


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=300, required=False, allow_blank=True)


class AmendmentSerializer(OrderSerializer, ReasonSerializer):
    version = IdField(required=False, help_text="Refuse if the event is no longer at this one.")


class AnswerSerializer(ReasonSerializer):
    accept = serializers.BooleanField()
    edition = serializers.CharField(
        required=False, help_text="The call's, as you read it. It is needed once the event has been amended."
    )
