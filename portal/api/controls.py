from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.metering.plant import narrowed_c, pmv_range_c
from buildings.portfolio.models import Control
from portal.api.base import ComputedListView, ListView


class ControlSerializer(serializers.Serializer):
    name = serializers.CharField()
    column = serializers.CharField(help_text="Its heading in files.")
    unit = serializers.CharField(allow_blank=True)
    low = serializers.FloatField()
    high = serializers.FloatField()
    largest_step = serializers.FloatField(allow_null=True, help_text="In five minutes.")
    discomfort_c_per_unit = serializers.FloatField(source="discomfort_per_unit", allow_null=True)
    sets_zones = serializers.BooleanField()


class ZoneSerializer(serializers.Serializer):
    name = serializers.CharField()
    column = serializers.CharField(help_text="Its heading in files.")
    low_c = serializers.FloatField()
    high_c = serializers.FloatField()
    priority = serializers.FloatField()
    kept_low_c = serializers.FloatField(help_text="What advice keeps to, once narrowed for PMV.")
    kept_high_c = serializers.FloatField()


class Controls(ListView):
    """What advice may move."""

    serializer_class = ControlSerializer

    def get_queryset(self) -> QuerySet[Control]:
        return self.building().controls.all()


class Zones(ComputedListView):
    serializer_class = ZoneSerializer

    def get(self, request: Request, site: str) -> Response:
        """The spaces that advice keeps comfortable."""
        building = self.building()
        zones = list(building.zones.values("name", "column", "low_c", "high_c", "priority"))
        range_c, rows = pmv_range_c(building), []
        for row in self.page_of(len(zones)):
            low_c, high_c = narrowed_c((zones[row]["low_c"], zones[row]["high_c"]), range_c)
            rows.append({**zones[row], "kept_low_c": round(low_c, 2), "kept_high_c": round(high_c, 2)})
        return self.answer(rows)
