"""Test days, on which a controller moves set points so that advice can be learnt."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from buildings.advice.models import TrialDay
from forecasting.series.grid import from_minute
from portal.api import filters
from portal.api.base import ListView
from portal.api.fields import figure, local_text


class MoveSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    column = serializers.CharField(help_text="The control's.")
    name = serializers.CharField()
    unit = serializers.CharField(allow_blank=True)
    value = figure("It holds until the control's next move. Null: back to its usual value.")


class TestDaySerializer(serializers.Serializer):
    day = serializers.DateField()
    exclusion = serializers.IntegerField(help_text="Its outage. Withdrawing that withdraws the day.")
    moves = MoveSerializer(many=True)


class TestDays(ListView):
    """The test days that have been taken up, the earliest first."""

    serializer_class = TestDaySerializer
    filters = filters.days("day__gte", "day__lte")

    def get_queryset(self) -> QuerySet[TrialDay]:
        return self.building().trial_days.order_by("day", "pk")

    def completed(self, page: Sequence[TrialDay]) -> list[dict[str, Any]]:
        building = self.building()
        controls = {each["id"]: each for each in building.controls.values("id", "column", "name", "unit")}

        def moves(day: TrialDay) -> list[dict[str, Any]]:
            return [
                {
                    **controls[move["id"]],
                    "timestamp": local_text(from_minute(move["at"]), building.timezone),
                    "value": move["value"],
                }
                for move in day.moves
                if move["id"] in controls
            ]

        return [{"day": each.day, "exclusion": each.exclusion_id, "moves": moves(each)} for each in page]
