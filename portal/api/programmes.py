from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.portfolio.access import visible_programmes
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of, terms_on
from forecasting.series.grid import local_day
from portal.api.base import ApiView, DetailView, ListView
from portal.api.fields import Shape
from portal.api.filters import DayField, Filter


class ProgrammeSerializer(Shape):
    class Meta:
        model = Programme
        fields = [
            "id",
            "name",
            "timezone",
            "interval_minutes",
            "gate_time",
            "gate_days_before",
            "call_minutes",
        ]


class WindowSerializer(serializers.Serializer):
    opens = serializers.TimeField()
    closes = serializers.TimeField(help_text="The same time twice is all day.")
    weekdays = serializers.ListField(child=serializers.IntegerField(), help_text="0 is Monday.")


class TermsSerializer(serializers.Serializer):
    version = serializers.IntegerField(help_text="0: the example that serves until terms are set.")
    day = serializers.DateField()
    timezone = serializers.CharField(help_text="The clock of its windows, nominations and events.")
    description = serializers.CharField(allow_blank=True)
    currency = serializers.CharField()
    owner_share_pct = serializers.FloatField()
    season_from = serializers.CharField(help_text="Month and day, such as 05-01.")
    season_to = serializers.CharField()
    windows = WindowSerializer(many=True)
    calls_on_holidays = serializers.BooleanField()
    nomination_period = serializers.ChoiceField(["day", "month"])
    smallest_kw = serializers.FloatField()
    notice_minutes = serializers.IntegerField()
    ramp_minutes = serializers.IntegerField()
    recovery_minutes = serializers.IntegerField()
    shortest_event_minutes = serializers.IntegerField()
    longest_event_minutes = serializers.IntegerField()
    most_events_a_day = serializers.IntegerField(allow_null=True)
    most_events_a_month = serializers.IntegerField(allow_null=True)
    most_events_a_season = serializers.IntegerField(allow_null=True)
    most_hours_a_month = serializers.IntegerField(allow_null=True)


class ProgrammeView(ApiView):
    serializer_class: type[serializers.Serializer] = ProgrammeSerializer

    def get_queryset(self) -> QuerySet[Programme]:
        return visible_programmes(self.request.user)


class Programmes(ProgrammeView, ListView):
    """The buyers of demand response. An owner gets those that their buildings are in."""


class OneProgramme(ProgrammeView, DetailView):
    """One programme."""


class ProgrammeTerms(ProgrammeView):
    serializer_class = TermsSerializer
    filters = {"day": Filter(DayField(help_text="By default, today."))}

    def get(self, request: Request, pk: int) -> Response:
        """When and how a programme may call, by the terms in force on a day."""
        programme = self.get_object()
        zone = calendar_of(programme).timezone
        day = self.asked.get("day") or local_day(timezone.now(), zone)
        number, terms = terms_on(programme, day)
        facts: dict[str, Any] = {"version": number, "day": day, "timezone": zone}
        facts |= {name: getattr(terms, name) for name in TermsSerializer().get_fields() if name not in facts}
        return Response(TermsSerializer(facts).data)
