"""Events' settlements. Staff get the whole, and an owner their own buildings' parts."""

from datetime import UTC, datetime
from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from rest_framework import serializers

from buildings.events.visibility import visible_events
from buildings.portfolio.access import may_operate
from buildings.settlements.models import Delivery, Settlement, Version
from buildings.settlements.reading import Reasons, visible_deliveries
from buildings.settlements.rows import IntervalRow
from portal.api import filters
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Shape, figure, money

_FOR_STAFF = "Null for an owner."
_FACTOR = "From 0 to 1."
_TOTALS = (
    *("baseline", "delivered_kwh", "paid_kwh", "shortfall_kwh", "performance_factor"),
    *("energy_amount", "penalty_amount"),
)
VERSION_FIELDS = ("version", "current", "reason", "currency", "made_at", "finalised_at")
VERSION_FILTERS = {
    "current": filters.flag(Q(is_current=True)),
    "finalised": filters.flag(Q(finalised_at__isnull=False)),
}


class VersionSerializer(Shape):
    current = serializers.BooleanField(source="is_current", help_text="No newer version has replaced it.")
    reason = serializers.SerializerMethodField(help_text="Why this version was made.")

    def get_reason(self, version: Version) -> str:
        context: Any = self.context
        if "reasons" not in context:  # One for the whole page.
            context["reasons"] = Reasons(context["request"].user)
        return str(context["reasons"](version.causes))


class SettledIntervalSerializer(serializers.Serializer):
    timestamp = serializers.SerializerMethodField()
    minutes = serializers.IntegerField()
    missing_minutes = serializers.IntegerField()
    committed_kw = serializers.FloatField()
    baseline_kw = figure()
    metered_kw = figure()
    delivered_kw = figure()

    def get_timestamp(self, row: IntervalRow) -> datetime:
        return datetime.fromisoformat(row["start"]).astimezone(UTC)


class DeliverySerializer(Shape):
    site = serializers.CharField(
        source="building.site", allow_null=True, help_text="Null: what no building took on."
    )
    performance_factor = serializers.FloatField(source="performance", help_text=_FACTOR)
    energy_amount = money(source="energy")
    penalty_amount = money("0 or less.", source="penalty")
    owner_share_pct = serializers.FloatField()
    owner_energy_amount = money(source="owner_energy")
    owner_penalty_amount = money(source="owner_penalty")
    best_estimate_kwh = figure(source="best_kwh")
    warnings = serializers.ListField(source="notes", child=serializers.CharField())
    intervals = SettledIntervalSerializer(many=True)

    class Meta:
        model = Delivery
        fields = [
            *("site", "baseline", "committed_kwh", "delivered_kwh", "shortfall_kwh", "performance_factor"),
            *("energy_amount", "penalty_amount", "owner_share_pct"),
            *("owner_energy_amount", "owner_penalty_amount", "best_estimate", "best_estimate_kwh"),
            *("rebound_kwh", "missing", "warnings", "intervals"),
        ]


class SettlementSerializer(VersionSerializer):
    programme = serializers.IntegerField(source="event.programme_id")
    cancelled = serializers.BooleanField(source="is_cancelled")
    paid_kwh = figure(_FOR_STAFF)
    shortfall_kwh = figure(_FOR_STAFF)
    performance_factor = figure(f"{_FACTOR} {_FOR_STAFF}", source="factor")
    energy_amount = money(_FOR_STAFF, source="energy", allow_null=True)
    penalty_amount = money(f"0 or less. {_FOR_STAFF}", source="penalty", allow_null=True)

    class Meta:
        model = Settlement
        fields = [
            *("id", "event", "programme", "kind", "day", "start", "end", "cancelled"),
            *VERSION_FIELDS,
            *_TOTALS,
        ]

    def to_representation(self, instance: Settlement) -> dict[str, Any]:
        shown = super().to_representation(instance)
        return shown if may_operate(self.context["request"].user) else shown | dict.fromkeys(_TOTALS)


class WholeSettlementSerializer(SettlementSerializer):
    deliveries = DeliverySerializer(many=True)

    class Meta:
        model = Settlement
        fields = [*SettlementSerializer.Meta.fields, "deliveries"]


class SettlementView(ApiView):
    def get_queryset(self) -> QuerySet[Settlement]:
        settlements = Settlement.objects.filter(event__in=visible_events(self.request.user))
        return settlements.select_related("event").order_by("-start", "-event_id", "-version")


class Settlements(SettlementView, ListView):
    """What each event delivered and earned, in every version, the latest first."""

    serializer_class = SettlementSerializer
    filters = {
        "event": filters.row_id("event"),
        "programme": filters.row_id("event__programme"),
        "site": filters.site(
            lambda site, user: Q(
                pk__in=visible_deliveries(user).filter(building__site=site).values("settlement")
            )
        ),
        **VERSION_FILTERS,
        **filters.days("day__gte", "day__lte"),
    }


class OneSettlement(SettlementView, DetailView):
    """One settlement, with each building's part."""

    serializer_class = WholeSettlementSerializer

    def get_queryset(self) -> QuerySet[Settlement]:
        seen = visible_deliveries(self.request.user).select_related("building")
        return super().get_queryset().prefetch_related(Prefetch("deliveries", seen))
