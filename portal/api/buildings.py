from django.db.models import QuerySet
from rest_framework import serializers
from rest_framework.generics import ListAPIView, RetrieveAPIView

from buildings.forecasts.fallback import fallback_detail
from buildings.portfolio.access import Visitor, visible_buildings
from buildings.portfolio.models import Building


class BuildingSerializer(serializers.ModelSerializer):
    fallback = serializers.CharField(allow_null=True, read_only=True, help_text="Why persistence is serving.")
    historic = serializers.BooleanField(source="is_historic", read_only=True)

    class Meta:
        model = Building
        fields = ["site", "name", "timezone", "fallback", "historic", "simulated"]


def _buildings(user: Visitor) -> QuerySet[Building]:
    return visible_buildings(user).annotate(fallback=fallback_detail()).order_by("site")


class BuildingList(ListAPIView):
    """The buildings that the caller may see."""

    serializer_class = BuildingSerializer

    def get_queryset(self) -> QuerySet[Building]:
        return _buildings(self.request.user)


class BuildingDetail(RetrieveAPIView):
    serializer_class = BuildingSerializer
    lookup_field = "site"

    def get_queryset(self) -> QuerySet[Building]:
        return _buildings(self.request.user)
