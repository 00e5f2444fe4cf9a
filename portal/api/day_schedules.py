"""Each resource's schedule for each day, as staff override and freeze it."""

from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.schedules.models import Override, Schedule
from buildings.schedules.overrides import freeze_early, override
from buildings.schedules.overview import status_of
from portal.api import filters
from portal.api.base import STAFF, ApiView, DetailView, ListView
from portal.api.fields import IdField, MomentField, Shape, Strict, figure, known, person
from portal.api.schedules import FIGURES, LATE, IntervalSerializer

STATUSES = ["draft", "closing", "frozen"]
SEEN_VERSION = "As you read it. It is needed if the latest change is someone else's."


class OverrideSerializer(Shape):
    made_by = person("made_by")

    class Meta:
        model = Override
        fields = ["version", "start", "end", "kw", "reason", "made_by", "made_at"]


class ScheduleSerializer(Shape):
    site = serializers.CharField(source="building.site")
    status = serializers.SerializerMethodField()
    late = serializers.BooleanField(source="is_late", help_text=LATE)
    overrides = OverrideSerializer(many=True)

    class Meta:
        model = Schedule
        fields = [
            *("id", "site", "resource", "programme", "day", "start", "end", "minutes", "status", "version"),
            *("replayed", "late", "gate_at", "frozen_at", "model", "caveat", "indicative", "estimated"),
            "overrides",
        ]

    @extend_schema_field(serializers.ChoiceField(STATUSES))
    def get_status(self, schedule: Schedule) -> str:
        return "frozen" if schedule.is_frozen else status_of(schedule, timezone.now())


class WholeScheduleSerializer(ScheduleSerializer):
    intervals = serializers.SerializerMethodField()

    class Meta:
        model = Schedule
        fields = [*ScheduleSerializer.Meta.fields, "intervals"]

    @extend_schema_field(IntervalSerializer(many=True))
    def get_intervals(self, schedule: Schedule) -> list[dict[str, Any]]:
        grid, moment = schedule.grid, serializers.DateTimeField().to_representation
        return [
            {"timestamp": moment(grid.start_of(at)), "minutes": grid.minutes}
            | {name: known(getattr(schedule, name)[at]) for name in FIGURES}
            for at in range(grid.count)
        ]


class DecisionBodySerializer(Strict):
    kw = figure("Null hands it back to the forecast.", min_value=0)
    reason = serializers.CharField(max_length=500)
    version = IdField(required=False, help_text=SEEN_VERSION)


class NewOverrideSerializer(DecisionBodySerializer):
    start = MomentField(required=False, help_text="By default, the day's. It must be an interval's edge.")
    end = MomentField(required=False, help_text="By default, the day's.")


class ScheduleView(ApiView):
    serializer_class: type[ScheduleSerializer] = WholeScheduleSerializer
    readers = writers = STAFF

    def get_queryset(self) -> QuerySet[Schedule]:
        overrides = Prefetch("overrides", Override.objects.select_related("made_by"))
        return (
            Schedule.objects.select_related("building")
            .prefetch_related(overrides)
            .order_by("-day", "resource_id")
        )


class Schedules(ScheduleView, ListView):
    """One schedule for each resource and day, the latest first."""

    serializer_class = ScheduleSerializer
    filters = {
        "site": filters.site(),
        "resource": filters.row_id("resource"),
        "programme": filters.row_id("programme"),
        "frozen": filters.flag(Q(frozen_at__isnull=False)),
        **filters.days("day__gte", "day__lte"),
    }


class OneSchedule(ScheduleView, DetailView):
    """One schedule, with its intervals."""


class OverrideSchedule(ScheduleView):
    @extend_schema(request=NewOverrideSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Promise a figure for part of a draft, whatever later forecasts say."""
        schedule = self.get_object()
        body = self.body(NewOverrideSerializer, schedule.programme.timezone_for(schedule.building))
        period = {name: body.get(name, getattr(schedule, name)) for name in ("start", "end")}
        for name, moment in period.items():
            if (moment - schedule.start).total_seconds() % (60 * schedule.minutes):
                problem = f"Give the edge of one of the schedule's {schedule.minutes}-minute intervals."
                raise serializers.ValidationError({name: problem})
        why = {"reason": body["reason"], "seen_version": body.get("version")}
        override(schedule, kw=body["kw"], by=self.user, now=timezone.now(), **period, **why)
        return self.row(pk)


class FreezeSchedule(ScheduleView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Freeze a draft as it stands, ahead of its gate. One that is past its gate is left as it is."""
        freeze_early(Schedule.objects.filter(pk=self.get_object().pk), by=self.user, now=timezone.now())
        return self.row(pk)
