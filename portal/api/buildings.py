from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.forecasts.fallback import fallback_detail
from buildings.keeping.archiving import archive, bring_back, delete_or_archive
from buildings.portfolio.access import buildings_on_record
from buildings.portfolio.models import Building, Resource
from portal.api import filters
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Body, Shape
from portal.api.forms import valid_form
from portal.forms.saving import building_form_for, save_building

_SETTINGS = [
    *("name", "timezone", "meter_id", "use", "simulated", "country", "subdivision", "latitude", "longitude"),
    *("tolerance_kw", "tolerance_pct", "duration_minutes", "silent_after_minutes"),
]


class BuildingSerializer(Shape):
    fallback = serializers.CharField(allow_null=True, help_text="Why persistence is serving.")
    historic = serializers.BooleanField(source="is_historic")

    class Meta:
        model = Building
        fields = ["site", *_SETTINGS, "fallback", "historic", "archived_at"]


class NewBuildingSerializer(Body):
    class Meta:
        model = Building
        fields = ["site", *_SETTINGS]


class BuildingChangeSerializer(Body):
    read_again = serializers.BooleanField(
        required=False,
        help_text="Whether imported files are read again in a new time zone. By default they are.",
    )
    archived = serializers.BooleanField(required=False, help_text="False brings an archived building back.")

    class Meta:
        model = Building
        fields = [*_SETTINGS, "read_again", "archived"]


class BuildingView(ApiView):
    serializer_class = BuildingSerializer
    lookup_field = "site"

    def get_queryset(self) -> QuerySet[Building]:
        return buildings_on_record(self.request.user).annotate(fallback=fallback_detail()).order_by("site")


class Buildings(BuildingView, ListView):
    """The buildings that the caller may see. Archived ones are listed only with `archived=true`."""

    filters = {
        "search": filters.text(
            lambda text, user: Q(name__icontains=text) | Q(site__icontains=text),
            "Part of the name or site id.",
        ),
        "programme": filters.row_id(
            lambda pk, user: Q(
                pk__in=Resource.objects.filter(programme=pk, retired_at=None).values("building")
            )
        ),
        "fallback": filters.flag(Q(fallback__isnull=False)),
        "archived": filters.flag(Q(archived_at__isnull=False)),
    }

    def get_queryset(self) -> QuerySet[Building]:
        rows = super().get_queryset()
        return rows if getattr(self, "asked", {}).get("archived") else rows.filter(archived_at=None)

    @extend_schema(request=NewBuildingSerializer, responses={201: BuildingSerializer})
    def post(self, request: Request) -> Response:
        """Add a building, with an indicative resource."""
        form = valid_form(building_form_for(None), self.body(NewBuildingSerializer))
        save_building(form, by=self.user, now=timezone.now())
        return self.row(form.instance.pk, 201)


class OneBuilding(BuildingView, DetailView):
    """One building."""

    @extend_schema(request=BuildingChangeSerializer)
    def patch(self, request: Request, site: str) -> Response:
        """Change a building. What is left out stays."""
        building = self.building()
        given = self.body(BuildingChangeSerializer, partial=True)
        now = timezone.now()
        with transaction.atomic():
            save_building(valid_form(building_form_for(building), given, building), by=self.user, now=now)
            if "archived" in given:
                (archive if given["archived"] else bring_back)(building, now)
        return self.row(building.pk)

    @extend_schema(responses={200: BuildingSerializer, 204: None})
    def delete(self, request: Request, site: str) -> Response:
        """Delete a building for good. Its readings, forecasts, alerts and schedules go with it.

        One that is part of events, frozen nominations or statements is archived instead, and given back with 200.
        """
        building = self.building()
        return Response(status=204) if delete_or_archive(building, timezone.now()) else self.row(building.pk)
