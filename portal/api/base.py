"""What the API's views share: rights, scopes, filters, bodies and paging."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.portfolio.access import buildings_on_record, may_administer, may_operate
from buildings.portfolio.models import ApiToken, Building, User
from portal.api.errors import ApiError
from portal.api.filters import PAGING, Filter, days, read_query
from portal.api.paging import SeriesPaging

MAX_DAYS = 3700
ANYONE, STAFF, ADMIN = "anyone", "staff", "an admin"
_RIGHTS = {STAFF: may_operate, ADMIN: may_administer}


class AlwaysJson(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(GenericAPIView):
    """`get_queryset` narrows to what the caller may see; `readers` and `writers` say who may call at all."""

    http_method_names = ["get", "head", "post", "patch", "delete"]
    content_negotiation_class = AlwaysJson
    readers = ANYONE
    writers = ADMIN
    takes_readings = False
    filters: Mapping[str, Filter] = {}  # For GET.
    is_list = False
    asked: dict[str, Any]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method)
        if method not in self.allowed_methods:
            return
        self._check_scope(method)
        who = self.callers_of(method)
        if who != ANYONE and not _RIGHTS[who](request.user):
            raise ApiError("forbidden", f"Only {who} may do this.")
        if "\0" in kwargs.get("site", ""):  # PostgreSQL refuses to compare with it.
            raise Http404
        self.asked = read_query(request.query_params, self.filters_of(method))

    def callers_of(self, method: str) -> str:
        return self.readers if _reads(method) else self.writers

    def filters_of(self, method: str) -> Mapping[str, Filter]:
        return {**self.filters, **(PAGING if self.is_list else {})} if _reads(method) else {}

    def _check_scope(self, method: str) -> None:
        token = self.request.auth
        assert isinstance(token, ApiToken)
        if token.scope == ApiToken.Scope.READ and not _reads(method):
            raise ApiError("forbidden", "This token may only read.")
        if token.scope == ApiToken.Scope.READINGS:
            if _reads(method) or not self.takes_readings:
                raise ApiError("forbidden", "This token may only send one building's readings.")
            if token.building is None or token.building.site != self.kwargs["site"]:
                raise Http404

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @property
    def is_listing(self) -> bool:
        """A list's route may also take a POST, which answers with one row."""
        return self.is_list and _reads(str(self.request.method))

    def building(self) -> Building:
        return get_object_or_404(buildings_on_record(self.user), site=self.kwargs["site"])

    def body(self, shape: type[serializers.Serializer], zone: str = "UTC", **options: Any) -> dict[str, Any]:
        """A time without an offset is in `zone`."""
        with timezone.override(zone):
            serializer = shape(data=self.request.data, **options)
            serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def row(self, pk: int, status: int = 200) -> Response:
        """Answer with the row as it now stands."""
        return Response(self.get_serializer(get_object_or_404(self.get_queryset(), pk=pk)).data, status)


class ListView(ApiView):
    is_list = True

    def get(self, request: Request, **place: Any) -> Response:
        rows = self.get_queryset()
        for name, each in self.filters.items():
            if name in self.asked:
                rows = rows.filter(each.condition(self.asked[name], self.user))
        page = self.completed(self.paginate_queryset(rows) or [])
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

    def completed(self, page: Sequence[Any]) -> Sequence[Any]:
        """Add what takes one more query for the whole page."""
        return page


class DetailView(ApiView):
    def get(self, request: Request, **place: Any) -> Response:
        return Response(self.get_serializer(self.get_object()).data)


class ComputedListView(ApiView):
    """A list whose rows are not a table's."""

    is_list = True
    pagination_class = SeriesPaging

    def page_of(self, count: int) -> list[int]:
        """Return which of so many rows are on the page asked for, so that only those need be built."""
        positions: Any = range(count)
        return list(self.paginate_queryset(positions) or [])

    def answer(self, rows: list[dict[str, Any]]) -> Response:
        return self.get_paginated_response(rows)

    def nothing(self) -> Response:
        self.page_of(0)
        return self.answer([])


class SeriesView(ComputedListView):
    """A list of intervals over a range of local days."""

    filters = days()

    def days(self, default_first: date, default_last: date) -> tuple[date, date]:
        """Return the days asked for. An end that is left out keeps the default length."""
        first, last = self.asked.get("from"), self.asked.get("to")
        length = default_last - default_first
        first = first or (last - length if last else default_first)
        last = last or max(first + length, min(default_last, first + timedelta(days=MAX_DAYS)))
        if (last - first).days > MAX_DAYS:
            raise serializers.ValidationError({"to": f"It must be from 0 to {MAX_DAYS} days after `from`."})
        return first, last


def _reads(method: str) -> bool:
    return method in ("GET", "HEAD")
