from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from buildings.baselines.loads import metered_kw
from buildings.baselines.models import StoredBaseline
from buildings.events.visibility import visible_calls
from buildings.portfolio.access import Visitor, visible
from buildings.portfolio.models import Building
from portal.api import filters
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Shape, figure, known


class BaselineIntervalSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    baseline_kw = figure()
    metered_kw = figure()


class BaselineSerializer(Shape):
    site = serializers.CharField(source="building.site", allow_null=True, help_text="Null for summed load.")
    warnings = serializers.ListField(child=serializers.CharField())
    event_p10_kw = figure("A band for the period's mean, where the method has one.", source="low_kw")
    event_p90_kw = figure(source="high_kw")

    class Meta:
        model = StoredBaseline
        fields = [
            *("id", "site", "method", "start", "end", "minutes", "event_p10_kw", "event_p90_kw"),
            *("reason", "warnings", "made_at"),
        ]
        extra_kwargs = {"reason": {"help_text": "Why there is no baseline, if there is none."}}


class WholeBaselineSerializer(BaselineSerializer):
    intervals = serializers.SerializerMethodField()

    class Meta(BaselineSerializer.Meta):
        fields = [*BaselineSerializer.Meta.fields, "intervals"]

    @extend_schema_field(BaselineIntervalSerializer(many=True))
    def get_intervals(self, stored: StoredBaseline) -> list[dict[str, Any]]:
        ids = [stored.building_id] if stored.building_id else stored.working.get("building_ids", [])
        grid, moment = stored.grid, serializers.DateTimeField().to_representation
        load_kw = metered_kw(list(Building.objects.filter(pk__in=ids)), grid, timezone.now())
        return [
            {
                "timestamp": moment(grid.start_of(at)),
                "minutes": grid.minutes,
                "baseline_kw": known(kw),
                "metered_kw": known(load_kw[at]),
            }
            for at, kw in enumerate(stored.kw)
        ]


def _of_event(pk: int, user: Visitor) -> Q:
    calls = visible_calls(user).filter(event=pk, event__start=OuterRef("start"), event__end=OuterRef("end"))
    return Q(Exists(calls.filter(building=OuterRef("building")))) | Q(Exists(calls), building=None)


class BaselineView(ApiView):
    serializer_class: type[BaselineSerializer] = WholeBaselineSerializer

    def get_queryset(self) -> QuerySet[StoredBaseline]:
        return visible(StoredBaseline.objects.select_related("building"), self.request.user)


class Baselines(BaselineView, ListView):
    """Stored baselines, the latest first. A settlement names the ones that it paid on."""

    serializer_class = BaselineSerializer
    filters = {
        "site": filters.site(),
        "event": filters.row_id(_of_event),
        "method": filters.text("method"),
        **filters.days_touched(),
    }

    def get_queryset(self) -> QuerySet[StoredBaseline]:
        return super().get_queryset().defer("working", "parameters", "kw").order_by("-start", "-pk")


class OneBaseline(BaselineView, DetailView):
    """One baseline, with its intervals beside the metered load."""
