"""Monthly statements. Staff get what the programme pays, and an owner their own share."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.settlements.finalising import finalise
from buildings.settlements.models import Line, Statement
from buildings.settlements.reading import totals_by, visible_lines, visible_statements
from portal.api import filters
from portal.api.base import STAFF, ApiView, ListView
from portal.api.fields import Shape, Strict, money
from portal.api.settlements import VERSION_FIELDS, VERSION_FILTERS, VersionSerializer


class StatementSerializer(VersionSerializer):
    reservation_amount = money(source="totals.by_kind.reservation")
    energy_amount = money(source="totals.by_kind.energy")
    penalty_amount = money(source="totals.by_kind.penalty")
    amount = money("Their sum. For an owner, all four are the owner's share.", source="totals.whole")
    owner_amount = money(source="totals.owners")

    class Meta:
        model = Statement
        fields = [
            *("id", "programme", "month", "replayed", *VERSION_FIELDS),
            *("reservation_amount", "energy_amount", "penalty_amount", "amount", "owner_amount"),
        ]
        extra_kwargs = {"replayed": {"help_text": "Worked out afterwards, and never owed."}}


class LineSerializer(Shape):
    site = serializers.CharField(
        source="building.site", allow_null=True, help_text="Null: the aggregator's own."
    )
    owner_share_pct = serializers.FloatField()

    class Meta:
        model = Line
        fields = ["day", "site", "kind", "settlement", "working", "amount", "owner_share_pct", "owner_amount"]


class FinalisingSerializer(Strict):
    accept_missing = serializers.BooleanField(
        default=False, help_text="Count what is missing as nothing delivered."
    )


class StatementView(ApiView):
    serializer_class = StatementSerializer

    def get_queryset(self) -> QuerySet[Statement]:
        statements = visible_statements(self.request.user).defer("items")
        return statements.order_by("-month", "programme", "currency", "replayed", "-version")

    def completed(self, page: Sequence[Any]) -> Sequence[Any]:
        totals = totals_by(visible_lines(self.user).filter(statement__in=page), self.user, "statement")
        for statement in page:
            statement.totals = totals[(statement.pk,)]
        return page

    def statement(self) -> Response:
        return Response(self.get_serializer(*self.completed([self.get_object()])).data)


class Statements(StatementView, ListView):
    """Each programme's months, in every version, the latest first."""

    filters = {
        "programme": filters.row_id("programme"),
        "replayed": filters.flag(Q(replayed=True)),
        **VERSION_FILTERS,
        **filters.days(lambda day, user: Q(month__gte=day.replace(day=1)), "month__lte"),
    }


class OneStatement(StatementView):
    def get(self, request: Request, pk: int) -> Response:
        """One statement."""
        return self.statement()


class Finalise(StatementView):
    writers = STAFF

    @extend_schema(request=FinalisingSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Make a statement final. It then never changes."""
        finalise(self.get_object(), by=self.user, now=timezone.now(), **self.body(FinalisingSerializer))
        return self.statement()


class Lines(ListView):
    """A statement, line by line."""

    serializer_class = LineSerializer
    filters = {"site": filters.site(), "kind": filters.choice(Line.Kind.values, "kind")}

    def get_queryset(self) -> QuerySet[Line]:
        statement = get_object_or_404(visible_statements(self.user), pk=self.kwargs["pk"])
        return visible_lines(self.user).filter(statement=statement).select_related("building")
