"""What the API's views share."""

from datetime import date, timedelta
from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.response import Response

from buildings.metering.limits import EARLIEST, LATEST
from buildings.portfolio.access import visible_buildings
from buildings.portfolio.models import Building
from portal.api.paging import SeriesPaging

MAX_DAYS = 3700


class DayRange(serializers.Serializer):
    """`from` and `to`: local days, both included."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {name: serializers.DateField(required=False) for name in ("from", "to")}


class SeriesView(GenericAPIView):
    """A list of intervals over a range of local days."""

    pagination_class = SeriesPaging

    def building(self) -> Building:
        return get_object_or_404(visible_buildings(self.request.user), site=self.kwargs["site"])

    def days(self, default_first: date, default_last: date) -> tuple[date, date]:
        """Return the days asked for. An end that is left out keeps the default length."""
        query = DayRange(data=self.request.query_params)
        query.is_valid(raise_exception=True)
        first, last = query.validated_data.get("from"), query.validated_data.get("to")
        if not all(EARLIEST.date() <= day < LATEST.date() for day in (first, last) if day):
            raise serializers.ValidationError(f"Dates must lie from {EARLIEST.year} to {LATEST.year}.")
        length = default_last - default_first
        first = first or (last - length if last else default_first)
        last = last or max(first + length, min(default_last, first + timedelta(days=MAX_DAYS)))
        if not 0 <= (last - first).days <= MAX_DAYS:
            raise serializers.ValidationError(f"`to` must be from 0 to {MAX_DAYS} days after `from`.")
        return first, last

    def page_of(self, count: int) -> list[int]:
        """Return which of so many rows are on the page asked for, so that only those need be built."""
        positions: Any = range(count)
        return list(self.paginate_queryset(positions) or [])

    def answer(self, rows: list[dict[str, Any]]) -> Response:
        return self.get_paginated_response(rows)
