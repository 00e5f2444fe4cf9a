from django.db.models import Q, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.errors import InputError
from buildings.portfolio.access import visible
from buildings.portfolio.models import Programme, Resource
from buildings.schedules.availability import is_advised
from buildings.schedules.resources import remove
from portal.api import filters
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Body, IdField, Shape
from portal.api.forms import building_named, valid_form
from portal.forms.saving import save_resource
from portal.forms.sites import ResourceForm

_SETTINGS = [name for name in ResourceForm.Meta.fields if name != "building"]


def _weekdays() -> serializers.ListField:
    day = serializers.IntegerField(min_value=0, max_value=6)
    return serializers.ListField(
        child=day, min_length=1, max_length=7, required=False, help_text="0 is Monday."
    )


class ResourceSerializer(Shape):
    site = serializers.CharField(source="building.site")
    weekdays = _weekdays()
    follows_advice = serializers.SerializerMethodField()
    indicative = serializers.BooleanField(source="is_indicative", help_text="Nobody has reviewed it yet.")

    class Meta:
        model = Resource
        fields = ["id", "site", *_SETTINGS, "indicative", "reviewed_at", "retired_at"]

    def get_follows_advice(self, resource: Resource) -> bool:
        return is_advised(resource)


class ResourceChangeSerializer(Body):
    programme = IdField(required=False, help_text="For a new one, by default the first.")
    weekdays = _weekdays()
    follows_advice = serializers.BooleanField(
        required=False, help_text="Use the advisor's shed in place of a meter."
    )

    class Meta:
        model = Resource
        fields = _SETTINGS


class NewResourceSerializer(ResourceChangeSerializer):
    site = serializers.CharField()

    class Meta:
        model = Resource
        fields = ["site", *_SETTINGS]


class ResourceView(ApiView):
    serializer_class = ResourceSerializer

    def get_queryset(self) -> QuerySet[Resource]:
        resources = Resource.objects.filter(building__archived_at=None).select_related("building", "advised")
        return visible(resources, self.request.user)


class Resources(ResourceView, ListView):
    """What buildings can curtail, the oldest first."""

    filters = {
        "site": filters.site(),
        "programme": filters.row_id("programme"),
        "kind": filters.choice(Resource.Kind.values, "kind"),
        "indicative": filters.flag(Q(reviewed_at=None)),
        "retired": filters.flag(Q(retired_at__isnull=False)),
    }

    @extend_schema(request=NewResourceSerializer, responses={201: ResourceSerializer})
    def post(self, request: Request) -> Response:
        """Add a resource. It counts as reviewed."""
        given = self.body(NewResourceSerializer)
        given = {"building": building_named(given["site"]).pk, "programme": Programme.default().pk} | given
        resource = valid_form(ResourceForm, given).instance
        save_resource(resource, by=self.user, now=timezone.now())
        return self.row(resource.pk, 201)


class OneResource(ResourceView, DetailView):
    """One resource."""

    @extend_schema(request=ResourceChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Change a resource, and mark it as reviewed. An empty body only does the latter."""
        resource = self._active()
        form = valid_form(ResourceForm, self.body(ResourceChangeSerializer, partial=True), resource)
        save_resource(form.instance, by=self.user, now=timezone.now())
        return self.row(pk)

    @extend_schema(responses={200: ResourceSerializer, 204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Delete a resource and its drafts.

        One that has frozen schedules is retired instead, and given back with 200.
        """
        remove(self._active(), now=timezone.now())
        return self.row(pk) if self.get_queryset().filter(pk=pk).exists() else Response(status=204)

    def _active(self) -> Resource:
        resource: Resource = self.get_object()
        if resource.retired_at:
            raise InputError("This resource is retired. Add a new one.")
        return resource
