from datetime import datetime
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.advice.current import current_at
from buildings.advice.figures import Figures
from buildings.advice.models import Plan
from portal.api.base import ApiView
from portal.api.fields import local_text


class SetPointSerializer(serializers.Serializer):
    column = serializers.CharField(help_text="The control's.")
    name = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    value = serializers.FloatField()
    usual = serializers.FloatField()


class StepSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    set_points = serializers.DictField(child=serializers.FloatField(), help_text="By the control's column.")
    kw = serializers.FloatField(allow_null=True, help_text="Predicted.")
    normal_kw = serializers.FloatField(allow_null=True, help_text="Predicted, had no set point moved.")


class AdvisedEventSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    ramp_start = serializers.DateTimeField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    recovery_end = serializers.DateTimeField()
    called_off = serializers.BooleanField(help_text="The plan only brings set points back.")
    target_kw = serializers.FloatField(allow_null=True, help_text="Null: as much as the limits allow.")
    cut_kw = serializers.FloatField(allow_null=True, help_text="The predicted mean over the whole event.")
    possible_kw = serializers.FloatField(allow_null=True, help_text="Given when the target is out of reach.")


class AdviceSerializer(serializers.Serializer):
    site = serializers.CharField()
    status = serializers.ChoiceField(["none", "coming", "ramp", "event", "recovery"])
    detail = serializers.CharField(help_text="What to do, or why there is no advice.")
    set_points = SetPointSerializer(many=True, help_text="To apply now. Empty: run as usual.")
    valid_until = serializers.DateTimeField(allow_null=True)
    stale = serializers.BooleanField(
        help_text="The advice or its readings are out of date. A warning says which."
    )
    made_at = serializers.DateTimeField(allow_null=True)
    event = AdvisedEventSerializer(allow_null=True)
    plan = StepSerializer(many=True)
    reasons = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=serializers.CharField())
    simulated = serializers.BooleanField()


class BuildingAdvice(ApiView):
    @extend_schema(responses=AdviceSerializer)
    def get(self, request: Request, site: str) -> Response:
        """The set points to apply now, and the plan that follows them. Flexdesk itself switches nothing."""
        building = self.building()
        now, zone = timezone.now(), building.timezone
        current, columns = current_at(building, now), dict(building.controls.values_list("pk", "column"))
        plan = current.plan
        figures = plan.figures if plan else None
        answer = {
            "site": building.site,
            "status": current.status,
            "detail": current.detail,
            "set_points": [
                {"column": columns[point["id"]]}
                | {key: point[key] for key in ("name", "unit", "value", "usual")}
                for point in current.set_points
                if point["id"] in columns
            ],
            "valid_until": local_text(current.valid_until, zone),
            "stale": current.is_stale,
            "made_at": local_text(plan.made_at, zone) if plan else None,
            "event": _event(plan, zone) if plan else None,
            "plan": _steps(figures, columns, zone, now) if figures else [],
            "reasons": figures.reasons if figures else [],
            "warnings": current.warnings,
            "simulated": building.simulated,
        }
        return Response(answer, headers={"Cache-Control": "no-store"})


def _event(plan: Plan, zone: str) -> dict[str, Any]:
    assert plan.call
    return {
        "id": plan.call.event_id,
        **{name: local_text(moment, zone) for name, moment in vars(plan.timeline).items()},
        "called_off": plan.is_called_off,
        "target_kw": plan.target_kw,
        "cut_kw": plan.figures.event_shed_kw if plan.figures else None,
        "possible_kw": plan.figures.possible_kw if plan.figures else None,
    }


def _steps(figures: Figures, columns: dict[int, str], zone: str, now: datetime) -> list[dict[str, Any]]:
    grid = figures.grid
    return [
        {
            "timestamp": local_text(grid.start_of(at), zone),
            "minutes": grid.minutes,
            "set_points": {
                columns[each.id]: each.values[at] for each in figures.controls if each.id in columns
            },
            "kw": figures.kw[at],
            "normal_kw": figures.normal_kw[at],
        }
        for at in range(max(grid.position_of(now), 0), grid.count)
    ]
