"""Outages of one resource, and exclusions of a whole building."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.errors import InputError
from buildings.metering.models import Exclusion
from buildings.portfolio.access import visible, visible_buildings
from buildings.portfolio.models import Building, Outage, Resource
from buildings.schedules.declarations import declare, withdraw
from portal.api import filters
from portal.api.base import ANYONE, ApiView, DetailView, ListView
from portal.api.fields import IdField, MomentField, Shape, Strict
from portal.api.forms import checked
from portal.forms.declarations import DeclarationForm


class OutageSerializer(Shape):
    site = serializers.CharField(source="resource.building.site")

    class Meta:
        model = Outage
        fields = ["id", "site", "resource", "start", "end", "note"]


class ExclusionSerializer(Shape):
    site = serializers.CharField(source="building.site")

    class Meta:
        model = Exclusion
        fields = ["id", "site", "kind", "start", "end", "note"]


class PeriodSerializer(Strict):
    start = MomentField(help_text="Without an offset, on the building's clock.")
    end = MomentField()
    note = serializers.CharField(max_length=200, required=False, allow_blank=True)


class NewOutageSerializer(PeriodSerializer):
    resource = IdField()


class NewExclusionSerializer(PeriodSerializer):
    site = serializers.CharField()
    kind = serializers.ChoiceField([str(kind) for kind in Exclusion.DECLARED])


class DeclarationView(ApiView):
    writers = ANYONE

    def declared(self, building: Building, what: object, body: dict[str, Any]) -> Response:
        declaration = checked(DeclarationForm(building, body | {"what": what})).declaration()
        declare(declaration, by=self.user, now=timezone.now())
        return self.row(declaration.pk, 201)


class OutageView(DeclarationView):
    serializer_class = OutageSerializer

    def get_queryset(self) -> QuerySet[Outage]:
        outages = Outage.objects.select_related("resource__building").order_by("-start", "-pk")
        return visible(outages, self.request.user, through="resource__building")


class Outages(OutageView, ListView):
    """Periods in which a resource cannot be called, the latest first."""

    filters = {
        "site": filters.site("resource__building__site"),
        "resource": filters.row_id("resource"),
        **filters.days_touched(building="resource__building"),
    }

    @extend_schema(request=NewOutageSerializer, responses={201: OutageSerializer, 404: None})
    def post(self, request: Request) -> Response:
        """Declare an outage of one resource. What is already promised stands."""
        active = visible(Resource.objects.filter(retired_at=None), self.user)
        resource = get_object_or_404(active, pk=self.body(NewOutageSerializer)["resource"])
        return self.declared(
            resource.building, resource.pk, self.body(NewOutageSerializer, resource.building.timezone)
        )


class OneOutage(OutageView, DetailView):
    """One outage."""

    def delete(self, request: Request, pk: int) -> Response:
        """Withdraw an outage."""
        withdraw(self.get_object(), now=timezone.now())
        return Response(status=204)


class ExclusionView(DeclarationView):
    serializer_class = ExclusionSerializer

    def get_queryset(self) -> QuerySet[Exclusion]:
        return visible(
            Exclusion.objects.select_related("building").order_by("-start", "-pk"), self.request.user
        )


class Exclusions(ExclusionView, ListView):
    """Periods that are not a building's normal running, the latest first."""

    filters = {
        "site": filters.site(),
        "kind": filters.choice(Exclusion.Kind.values, "kind"),
        **filters.days_touched(),
    }

    @extend_schema(request=NewExclusionSerializer, responses={201: ExclusionSerializer, 404: None})
    def post(self, request: Request) -> Response:
        """Declare a closure or an outage of a whole building. What is already promised stands."""
        building = get_object_or_404(
            visible_buildings(self.user), site=self.body(NewExclusionSerializer)["site"]
        )
        body = self.body(NewExclusionSerializer, building.timezone)
        return self.declared(building, body["kind"], body)


class OneExclusion(ExclusionView, DetailView):
    """One exclusion."""

    def delete(self, request: Request, pk: int) -> Response:
        """Withdraw a closure or an outage."""
        exclusion = self.get_object()
        if exclusion.kind not in Exclusion.DECLARED:
            raise InputError("This follows its event. Amend or cancel that instead.")
        withdraw(exclusion, now=timezone.now())
        return Response(status=204)
