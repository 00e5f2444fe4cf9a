from dataclasses import fields, replace
from typing import Any

from django.db.models import Prefetch, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.events import calls, lifecycle
from buildings.events.lifecycle import Order
from buildings.events.models import Call, Event
from buildings.events.visibility import visible_calls, visible_events
from buildings.portfolio.models import Programme
from buildings.programmes.in_force import calendar_of
from portal.api import event_shapes as shapes
from portal.api import filters, idempotency
from portal.api.base import ANYONE, STAFF, ApiView, DetailView, ListView
from portal.api.forms import buildings_named


class EventView(ApiView):
    writers = STAFF

    def get_serializer_class(self) -> type[shapes.EventSerializer]:
        return shapes.EventSerializer if self.is_listing else shapes.WholeEventSerializer

    def get_queryset(self) -> QuerySet[Event]:
        events, seen = visible_events(self.request.user), visible_calls(self.request.user).with_delivery()
        return events if self.is_listing else events.prefetch_related(Prefetch("calls", seen))

    def event(self) -> Event:
        """Without its calls, which a change would only outdate."""
        return get_object_or_404(visible_events(self.user), pk=self.kwargs["pk"])

    def call(self) -> Call:
        return get_object_or_404(
            visible_calls(self.user), event=self.event(), building__site=self.kwargs["site"]
        )


class Events(EventView, ListView):
    """Events, the latest first. An owner gets those that their buildings are called to."""

    filters = {
        "programme": filters.row_id("programme"),
        "site": filters.site(
            lambda site, user: Q(pk__in=visible_calls(user).filter(building__site=site).values("event"))
        ),
        "kind": filters.choice(Event.Kind.values, "kind"),
        "cancelled": filters.flag(Q(cancelled_at__isnull=False)),
        **filters.days("day__gte", "day__lte"),
    }

    @extend_schema(
        request=shapes.NewEventSerializer,
        responses={201: shapes.WholeEventSerializer},
        parameters=[idempotency.PARAMETER],
    )
    def post(self, request: Request) -> Response:
        """Create an event and propose whom to call, or record one that is over."""
        asked = self.body(shapes.NewEventSerializer).get("programme")
        return self.row(
            idempotency.made_once(request, self.user, lambda: self._create(_programme(asked))), 201
        )

    def _create(self, programme: Programme) -> int:
        body, now = self.body(shapes.NewEventSerializer, calendar_of(programme).timezone), timezone.now()
        buildings = buildings_named(body.get("sites", []))
        event = lifecycle.create_event(
            programme,
            Order(**_order_fields(body)),
            buildings,
            by=self.user,
            now=now,
            dispatch=body["dispatch"],
        )
        return event.pk


class OneEvent(EventView, DetailView):
    """One event, with its calls."""

    @extend_schema(request=shapes.AmendmentSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Amend an event. What is left out stays."""
        event = self.event()
        body = self.body(shapes.AmendmentSerializer, event.timezone, partial=True)
        order = replace(Order.of(event), **_order_fields(body))
        why = {"reason": body.get("reason", ""), "version": body.get("version", event.version)}
        lifecycle.amend_event(event, order, by=self.user, now=timezone.now(), **why)
        return self.row(pk)


class Dispatch(EventView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Call every building that is proposed."""
        calls.send_calls(self.event(), by=self.user, now=timezone.now())
        return self.row(pk)


class Cancel(EventView):
    @extend_schema(request=shapes.ReasonSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cancel an event that has not begun, or that was recorded by mistake."""
        lifecycle.cancel_event(
            self.event(), by=self.user, now=timezone.now(), **self.body(shapes.ReasonSerializer)
        )
        return self.row(pk)


class End(EventView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """End a running event now."""
        lifecycle.end_now(self.event(), by=self.user, now=timezone.now())
        return self.row(pk)


class AddCalls(EventView):
    @extend_schema(request=shapes.SitesSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Propose more buildings. Once the event is over, record that they took part."""
        event, buildings = self.event(), buildings_named(self.body(shapes.SitesSerializer)["sites"])
        calls.add_buildings(event, buildings, by=self.user, now=timezone.now())
        return self.row(pk)


class Answer(EventView):
    writers = ANYONE

    @extend_schema(request=shapes.AnswerSerializer)
    def post(self, request: Request, pk: int, site: str) -> Response:
        """Accept or decline for one building."""
        call, body = self.call(), self.body(shapes.AnswerSerializer)
        given = {"accepts": body["accept"], "reason": body.get("reason", "")}
        calls.answer_as_shown(call, body.get("edition", ""), by=self.user, now=timezone.now(), **given)
        return self.row(pk)


class Release(EventView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int, site: str) -> Response:
        """Take a building out. Others are proposed in its place, if the target needs them."""
        calls.release(self.call(), by=self.user, now=timezone.now())
        return self.row(pk)


def _order_fields(body: dict[str, Any]) -> dict[str, Any]:
    return {field.name: body[field.name] for field in fields(Order) if field.name in body}


def _programme(asked: str | None) -> Programme:
    programmes = list(Programme.objects.all()) or [Programme.default()]
    known = {each.name: each for each in programmes} | {str(each.pk): each for each in programmes}
    if asked is None and len(programmes) == 1:
        return programmes[0]
    if asked is None or asked not in known:
        listed = ", ".join(f"{each.pk} ({each})" for each in programmes)
        raise ValidationError({"programme": f"Give the id or the name of one of these: {listed}."})
    return known[asked]
