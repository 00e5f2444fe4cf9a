import math

from django.db.models import Prefetch, Q, QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.nominations import decisions
from buildings.nominations.models import Decision, Nomination, NominationShare
from portal.api import filters
from portal.api.base import STAFF, ApiView, DetailView, ListView
from portal.api.day_schedules import SEEN_VERSION, STATUSES, DecisionBodySerializer
from portal.api.fields import IdField, NumberField, Shape, Strict, known, money, person
from portal.api.programmes import WindowSerializer
from portal.api.schedules import LATE
from portal.views.nominations.wording import status_of


class DecisionSerializer(Shape):
    made_by = person("made_by")

    class Meta:
        model = Decision
        fields = ["version", "kind", "kw", "suggested_kw", "reason", "made_by", "made_at"]


class ShareSerializer(Shape):
    site = serializers.CharField(source="building.site")

    class Meta:
        model = NominationShare
        fields = ["site", "kw"]


class NominationSerializer(Shape):
    window = WindowSerializer(source="hours")
    status = serializers.SerializerMethodField()
    late = serializers.BooleanField(source="is_late", help_text=LATE)
    expected_amount = serializers.SerializerMethodField()
    bad_case_amount = serializers.SerializerMethodField()
    shortfall_chance_pct = serializers.SerializerMethodField()
    decisions = DecisionSerializer(many=True)

    class Meta:
        model = Nomination
        fields = [
            *("id", "programme", "first_day", "last_day", "window", "timezone", "status", "version"),
            *("replayed", "late", "gate_at", "frozen_at", "kw", "suggested_kw", "firm_kw", "expected_kw"),
            *("currency", "expected_amount", "bad_case_amount", "shortfall_chance_pct", "decisions"),
        ]

    @extend_schema_field(serializers.ChoiceField(STATUSES))
    def get_status(self, nomination: Nomination) -> str:
        return status_of(nomination, timezone.now())

    @extend_schema_field(money(allow_null=True))
    def get_expected_amount(self, nomination: Nomination) -> str | None:
        return _as_money(nomination.figures_at(nomination.kw)[0])

    @extend_schema_field(money(allow_null=True))
    def get_bad_case_amount(self, nomination: Nomination) -> str | None:
        return _as_money(nomination.figures_at(nomination.kw)[1])

    def get_shortfall_chance_pct(self, nomination: Nomination) -> float | None:
        return known(100 * nomination.figures_at(nomination.kw)[2])


class WholeNominationSerializer(NominationSerializer):
    shares = ShareSerializer(many=True)

    class Meta:
        model = Nomination
        fields = [*NominationSerializer.Meta.fields, "shares"]


class AcceptanceSerializer(Strict):
    suggested_kw = NumberField(
        help_text="As you read it, so that nobody accepts a figure that they have not seen."
    )
    version = IdField(required=False, help_text=SEEN_VERSION)


class NominationView(ApiView):
    serializer_class: type[NominationSerializer] = WholeNominationSerializer
    readers = writers = STAFF

    def get_queryset(self) -> QuerySet[Nomination]:
        parts = [Prefetch("decisions", Decision.objects.select_related("made_by"))]
        shares = NominationShare.objects.select_related("building").order_by("building__site")
        whole = [] if self.is_list else [Prefetch("shares", shares)]
        return Nomination.objects.prefetch_related(*parts, *whole).order_by(
            "-first_day", "programme", "window"
        )


class Nominations(NominationView, ListView):
    """The kW offered for each window of each programme, the latest first."""

    serializer_class = NominationSerializer
    filters = {
        "programme": filters.row_id("programme"),
        "frozen": filters.flag(Q(frozen_at__isnull=False)),
        **filters.days("last_day__gte", "first_day__lte"),
    }


class OneNomination(NominationView, DetailView):
    """One nomination, with each building's share."""


class AcceptNomination(NominationView):
    @extend_schema(request=AcceptanceSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Hold a nomination at its suggestion, whatever later forecasts say."""
        nomination, body = self.get_object(), self.body(AcceptanceSerializer)
        seen = decisions.Seen(nomination, body.get("version"), body["suggested_kw"])
        decisions.accept([seen], by=self.user, now=timezone.now())
        return self.row(pk)


class OverrideNomination(NominationView):
    @extend_schema(request=DecisionBodySerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Offer another figure than the suggestion."""
        nomination, body = self.get_object(), self.body(DecisionBodySerializer)
        why = {"reason": body["reason"], "seen_version": body.get("version")}
        decisions.override(nomination, kw=body["kw"], by=self.user, now=timezone.now(), **why)
        return self.row(pk)


def _as_money(amount: float) -> str | None:
    return f"{amount:.3f}" if math.isfinite(amount) else None
