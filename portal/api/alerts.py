from datetime import timedelta

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.alerts import actions
from buildings.alerts.models import Alert, AlertNote
from buildings.notifications.audience import SEVERITIES, severity_of
from buildings.portfolio.access import visible
from portal.api import filters
from portal.api.base import ANYONE, STAFF, ApiView, DetailView, ListView
from portal.api.fields import Shape, Strict, person
from portal.forms.alerts import SNOOZE_HOURS


class AlertSerializer(Shape):
    site = serializers.CharField(source="building.site", allow_null=True, help_text="Null for the portfolio.")
    severity = serializers.SerializerMethodField()
    status = serializers.SerializerMethodField()

    class Meta:
        model = Alert
        fields = [
            *("id", "site", "kind", "severity", "status", "summary", "likely_cause", "deviation_kw"),
            *("replayed", "started_at", "opened_at", "acknowledged_at", "snoozed_until", "resolved_at"),
        ]

    @extend_schema_field(serializers.ChoiceField(list(SEVERITIES.values())))
    def get_severity(self, alert: Alert) -> str:
        return severity_of(alert)

    @extend_schema_field(serializers.ChoiceField(Alert.Status.values))
    def get_status(self, alert: Alert) -> str:
        return alert.status_at(timezone.now())


class NoteSerializer(Shape):
    made_by = person("author")
    made_at = serializers.DateTimeField(source="written_at")

    class Meta:
        model = AlertNote
        fields = ["id", "text", "made_by", "made_at"]


class NewNoteSerializer(Strict):
    text = serializers.CharField(max_length=2000)


class SnoozeSerializer(Strict):
    hours = serializers.IntegerField(min_value=0, max_value=max(SNOOZE_HOURS), help_text="0 wakes it.")


class AlertView(ApiView):
    serializer_class = AlertSerializer

    def get_queryset(self) -> QuerySet[Alert]:
        return visible(Alert.objects.select_related("building"), self.request.user)


class Alerts(AlertView, ListView):
    """Alerts, the newest first."""

    filters = {
        "site": filters.site(),
        "kind": filters.choice(Alert.Kind.values, "kind"),
        "acknowledged": filters.flag(Q(acknowledged_at__isnull=False)),
        "resolved": filters.flag(Q(resolved_at__isnull=False)),
        **filters.days_touched("started_at", "resolved_at"),
    }


class OneAlert(AlertView, DetailView):
    """One alert."""


class Acknowledge(AlertView):
    writers = ANYONE

    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Take an alert. The first to do so keeps it."""
        actions.acknowledge(self.get_object(), by=self.user, now=timezone.now())
        return self.row(pk)


class Snooze(AlertView):
    writers = STAFF

    @extend_schema(request=SnoozeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop an alert asking for attention for a while."""
        alert, hours = self.get_object(), self.body(SnoozeSerializer)["hours"]
        actions.snooze(alert, until=timezone.now() + timedelta(hours=hours) if hours else None)
        return self.row(pk)


class Notes(ListView):
    """What staff have written about an alert, the oldest first."""

    serializer_class = NoteSerializer
    readers = writers = STAFF

    def get_queryset(self) -> QuerySet[AlertNote]:
        return self._alert().notes.select_related("author")

    @extend_schema(request=NewNoteSerializer, responses={201: NoteSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add a note. Owners do not see it."""
        alert, text = self._alert(), self.body(NewNoteSerializer)["text"]
        return self.row(actions.add_note(alert, text, by=self.user, now=timezone.now()).pk, 201)

    def _alert(self) -> Alert:
        return get_object_or_404(Alert, pk=self.kwargs["pk"])
