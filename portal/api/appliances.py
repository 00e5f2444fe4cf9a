from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.appliances.models import Pause
from buildings.appliances.reading import Report
from buildings.appliances.service import remove_appliance, save_appliance
from buildings.events.visibility import visible_calls
from buildings.portfolio.access import visible
from buildings.portfolio.appliance_types import defaults_of
from buildings.portfolio.models import Appliance
from forecasting.appliances.flexibility.conditions import Condition
from portal.api import filters
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Body, PercentField, Shape
from portal.api.forms import building_named, valid_form
from portal.forms.appliances import ApplianceForm

_SETTINGS = [name for name in ApplianceForm.Meta.fields if name != "building"]


class ApplianceSerializer(Shape):
    site = serializers.CharField(source="building.site")
    condition = serializers.SerializerMethodField(help_text="Null while new readings wait to be checked.")
    counts = serializers.SerializerMethodField(help_text="Whether it adds to the building's resource.")

    class Meta:
        model = Appliance
        fields = ["id", "site", *_SETTINGS, "condition", "counts"]

    @extend_schema_field(serializers.ChoiceField([each.name.lower() for each in Condition], allow_null=True))
    def get_condition(self, appliance: Appliance) -> str | None:
        finding = _report(appliance).finding
        return finding.condition.name.lower() if finding else None

    def get_counts(self, appliance: Appliance) -> bool:
        return _report(appliance).counts


class ApplianceChangeSerializer(Body):
    class Meta:
        model = Appliance
        fields = _SETTINGS


class NewApplianceSerializer(Body):
    site = serializers.CharField()

    class Meta:
        model = Appliance
        fields = ["site", *_SETTINGS]


class PauseSerializer(Shape):
    event = serializers.IntegerField(source="plan.call.event_id")
    site = serializers.CharField(source="plan.call.building.site")
    depth_pct = PercentField(source="depth", help_text="How much of its load is cut: 100 is off.")
    rebound_kwh = serializers.FloatField()

    class Meta:
        model = Pause
        fields = ["event", "site", "appliance", "name", "start", "end", "depth_pct", "cut_kw", "rebound_kwh"]


class ApplianceView(ApiView):
    serializer_class = ApplianceSerializer

    def get_queryset(self) -> QuerySet[Appliance]:
        appliances = Appliance.objects.select_related("building", "meter__last_check").order_by("pk")
        return visible(appliances.filter(building__archived_at=None), self.request.user)


class Appliances(ApplianceView, ListView):
    """Equipment and what may be asked of it, the oldest first."""

    filters = {
        "site": filters.site(),
        "type": filters.choice(Appliance.Type.values, "type"),
        "flexibility": filters.choice(Appliance.Flexibility.values, "flexibility"),
    }

    @extend_schema(request=NewApplianceSerializer, responses={201: ApplianceSerializer})
    def post(self, request: Request) -> Response:
        """Add an appliance. Its type gives the class and the limits that are left out."""
        given = self.body(NewApplianceSerializer)
        usual = defaults_of(given.get("type", Appliance.Type.OTHER))
        appliance = valid_form(
            ApplianceForm, usual | given | {"building": building_named(given["site"]).pk}
        ).instance
        save_appliance(appliance, now=timezone.now())
        return self.row(appliance.pk, 201)


class OneAppliance(ApplianceView, DetailView):
    """One appliance."""

    @extend_schema(request=ApplianceChangeSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Change an appliance. What is left out stays."""
        appliance = self.get_object()
        form = valid_form(ApplianceForm, self.body(ApplianceChangeSerializer, partial=True), appliance)
        save_appliance(form.instance, now=timezone.now())
        return self.row(pk)

    def delete(self, request: Request, pk: int) -> Response:
        """Delete an appliance, with its readings and forecasts."""
        remove_appliance(self.get_object(), now=timezone.now())
        return Response(status=204)


class Pauses(ListView):
    """When appliances are to be paused or turned down for events, the latest first."""

    serializer_class = PauseSerializer
    filters = {
        "site": filters.site("plan__call__building__site"),
        "event": filters.row_id("plan__call__event"),
        "appliance": filters.row_id("appliance"),
        **filters.days_touched(building="plan__call__building"),
    }

    def get_queryset(self) -> QuerySet[Pause]:
        pauses = Pause.objects.filter(plan__call__in=visible_calls(self.request.user))
        return pauses.select_related("plan__call__building").order_by("-start", "-pk")


def _report(appliance: Appliance) -> Report:
    meter = getattr(appliance, "meter", None)
    return Report(
        appliance, meter, getattr(meter, "last_check", None), trust=None, rhythm=None, fallback=None
    )
