from dataclasses import fields, replace
from typing import Any

from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import PermissionDenied
from rest_framework.generics import GenericAPIView, ListAPIView, RetrieveAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from buildings.errors import InputError
from buildings.events import calls, lifecycle
from buildings.events.lifecycle import Order
from buildings.events.models import Event
from buildings.events.visibility import visible_calls, visible_events
from buildings.portfolio.access import may_operate
from buildings.portfolio.lookups import building_with_site
from buildings.portfolio.models import Programme, User
from buildings.programmes.in_force import calendar_of
from portal.api import event_shapes as shapes


class EventView(GenericAPIView):
    serializer_class = shapes.EventSerializer

    def get_queryset(self) -> QuerySet[Event]:
        seen = visible_calls(self.request.user).select_related("building", "baseline", "best_estimate")
        return visible_events(self.request.user).prefetch_related(Prefetch("calls", seen))

    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    def operator(self) -> User:
        if not may_operate(self.request.user):
            raise PermissionDenied("Only staff may do this.")
        return self.user()

    def body(self, shape: type[Serializer], zone: str = "UTC", **options: Any) -> dict[str, Any]:
        """A time without an offset is on the programme's clock."""
        with timezone.override(zone):
            serializer = shape(data=self.request.data, **options)
            serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def answer(self, event: Event, status: int = 200) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=event.pk)).data, status)


class EventList(EventView, ListAPIView):
    @extend_schema(parameters=[shapes.EventFilter])
    def get(self, request: Request) -> Response:
        """Events, the latest first. An owner gets those that their buildings are called to."""
        return self.list(request)

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        query = shapes.EventFilter(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        asked, lookups = (
            query.validated_data,
            {"from": "day__gte", "to": "day__lte", "programme": "programme"},
        )
        events = queryset.filter(**{lookup: asked[name] for name, lookup in lookups.items() if name in asked})
        if "site" in asked:
            of_site = visible_calls(self.request.user).filter(building__site=asked["site"])
            events = events.filter(pk__in=of_site.values("event"))
        return events

    @extend_schema(request=shapes.NewEventSerializer, responses={201: shapes.EventSerializer})
    @transaction.atomic
    def post(self, request: Request) -> Response:
        """Create an event and propose whom to call, or record one that is over."""
        by, now = self.operator(), timezone.now()
        programme = _programme(self.body(shapes.NewEventSerializer).get("programme"))
        body = self.body(shapes.NewEventSerializer, calendar_of(programme).timezone)
        buildings = [building_with_site(site) for site in body.get("sites", [])]
        event = lifecycle.create_event(programme, Order(**_order_fields(body)), buildings, by=by, now=now)
        if body["dispatch"] and not event.is_recorded:
            calls.send_calls(event, by=by, now=now)
        return self.answer(event, 201)


class EventDetail(EventView, RetrieveAPIView):
    @extend_schema(request=shapes.AmendmentSerializer)
    @transaction.atomic
    def patch(self, request: Request, pk: int) -> Response:
        """Amend an event. What is left out stays."""
        by, event = self.operator(), self.get_object()
        body = self.body(shapes.AmendmentSerializer, event.timezone, partial=True)
        order = replace(Order.of(event), **_order_fields(body))
        why = {"reason": body.get("reason", ""), "version": body.get("version", event.version)}
        return self.answer(lifecycle.amend_event(event, order, by=by, now=timezone.now(), **why))


class Cancel(EventView):
    @extend_schema(request=shapes.ReasonSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cancel an event that has not begun, or that was recorded by mistake."""
        by, event = self.operator(), self.get_object()
        lifecycle.cancel_event(event, by=by, now=timezone.now(), **self.body(shapes.ReasonSerializer))
        return self.answer(event)


class Dispatch(EventView):
    @extend_schema(request=None)
    def post(self, request: Request, pk: int) -> Response:
        """Call every building that is proposed."""
        by, event = self.operator(), self.get_object()
        calls.send_calls(event, by=by, now=timezone.now())
        return self.answer(event)


class Answer(EventView):
    @extend_schema(request=shapes.AnswerSerializer)
    def post(self, request: Request, pk: int, site: str) -> Response:
        """Accept or decline for one building."""
        event = self.get_object()
        call = get_object_or_404(
            visible_calls(request.user), event=event, building__site=site.replace("\0", "?")
        )
        body = self.body(shapes.AnswerSerializer)
        calls.answer(
            call, accepts=body["accept"], reason=body.get("reason", ""), by=self.user(), now=timezone.now()
        )
        return self.answer(event)


def _order_fields(body: dict[str, Any]) -> dict[str, Any]:
    return {field.name: body[field.name] for field in fields(Order) if field.name in body}


def _programme(asked: str | None) -> Programme:
    programmes = list(Programme.objects.all()) or [Programme.default()]
    known = {each.name: each for each in programmes} | {str(each.pk): each for each in programmes}
    if asked is None and len(programmes) == 1:
        return programmes[0]
    if asked is None or asked not in known:
        listed = ", ".join(f"{each.pk} ({each})" for each in programmes)
        raise InputError(f"programme: Give the id or the name of one of these: {listed}.")
    return known[asked]
