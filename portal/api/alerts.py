from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import ListAPIView

from buildings.alerts.models import Alert
from buildings.portfolio.access import visible


class AlertSerializer(serializers.ModelSerializer):
    site = serializers.CharField(source="building.site", allow_null=True, help_text="Null for the portfolio.")
    status = serializers.SerializerMethodField()

    class Meta:
        model = Alert
        fields = [
            "id",
            "site",
            "kind",
            "status",
            "summary",
            "likely_cause",
            "deviation_kw",
            "replayed",
            "started_at",
            "opened_at",
            "acknowledged_at",
            "snoozed_until",
            "resolved_at",
        ]

    @extend_schema_field(serializers.ChoiceField(Alert.Status.choices))
    def get_status(self, alert: Alert) -> str:
        return alert.status_at(timezone.now())


class AlertFilter(serializers.Serializer):
    site = serializers.CharField(required=False)
    kind = serializers.ChoiceField(Alert.Kind.choices, required=False)
    resolved = serializers.BooleanField(required=False, allow_null=True)


@extend_schema(parameters=[AlertFilter])
class AlertList(ListAPIView):
    """Alerts, the newest first."""

    serializer_class = AlertSerializer

    def get_queryset(self) -> QuerySet[Alert]:
        query = AlertFilter(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        lookups = {"site": "building__site", "kind": "kind"}
        asked = query.validated_data
        alerts = Alert.objects.filter(
            **{lookup: asked[name] for name, lookup in lookups.items() if name in asked}
        )
        if asked.get("resolved") is not None:
            alerts = alerts.filter(resolved_at__isnull=not asked["resolved"])
        return visible(alerts, self.request.user).select_related("building")
