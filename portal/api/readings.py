from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.metering import blocks
from buildings.metering.limits import EARLIEST, LARGEST_VALUE, LATEST, LONGEST_MINUTES
from buildings.metering.models import Meter
from buildings.metering.readings import Channels, meters_of, store_readings
from forecasting.series.grid import from_minute, local_day, local_midnight, to_minute
from forecasting.series.intervals import IntervalSeries
from portal.api.base import DayRange, SeriesView

MAX_READINGS = 150_000  # A year at five minutes fits.
_METERS = {"kw": Meter.Kind.TOTAL, "flexible_kw": Meter.Kind.FLEXIBLE, "temp_c": Meter.Kind.TEMPERATURE}


class IntervalStartField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            moment = None
        if moment is None or moment.tzinfo is None:
            raise serializers.ValidationError("Give ISO 8601 with an offset, like 2026-03-01T14:30:00+01:00.")
        if not EARLIEST <= moment < LATEST or from_minute(to_minute(moment)) != moment:
            raise serializers.ValidationError(f"Give a whole minute from {EARLIEST.year} to {LATEST.year}.")
        return moment


class ValueField(serializers.FloatField):
    def __init__(self, *, required: bool) -> None:
        super().__init__(
            required=required, allow_null=True, min_value=-LARGEST_VALUE, max_value=LARGEST_VALUE
        )

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not np.isfinite(number := super().to_internal_value(data)):
            raise serializers.ValidationError("Give a finite number, or null for a missing reading.")
        return number


class ReadingSerializer(serializers.Serializer):
    timestamp = IntervalStartField()
    kw = ValueField(required=True)
    flexible_kw = ValueField(required=False)
    temp_c = ValueField(required=False)


class ReadingBatchSerializer(serializers.Serializer):
    minutes = serializers.IntegerField(min_value=1, max_value=LONGEST_MINUTES)
    readings = serializers.ListField(child=ReadingSerializer(), min_length=1, max_length=MAX_READINGS)

    def validate(self, attrs: dict[str, Any]) -> Channels:
        by_minute: dict[int, dict[str, Any]] = {}
        for reading in attrs["readings"]:
            if by_minute.setdefault(to_minute(reading["timestamp"]), reading) != reading:
                raise serializers.ValidationError(
                    f"There are two different readings for {reading['timestamp'].isoformat()}."
                )
        starts, minutes = sorted(by_minute), attrs["minutes"]
        if (overlaps := np.flatnonzero(np.diff(starts) < minutes)).size:
            raise serializers.ValidationError(
                f"The reading at {by_minute[starts[overlaps[0] + 1]]['timestamp'].isoformat()} starts less than "
                f"{minutes} minutes after the one before it. Check `minutes`."
            )
        return {
            kind: IntervalSeries.of(
                starts, minutes, np.array([by_minute[start].get(field) for start in starts], float)
            )
            for field, kind in _METERS.items()
        }


class StoredReadingSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    kw = serializers.FloatField()


class StoredSerializer(serializers.Serializer):
    stored = serializers.IntegerField(help_text="How many values were new or different.")


class Readings(SeriesView):
    serializer_class = StoredReadingSerializer

    @extend_schema(parameters=[DayRange], responses=StoredReadingSerializer(many=True))
    def get(self, request: Request, site: str) -> Response:
        """Total load as it was sent, without missing readings. By default, the last seven days that have any."""
        building = self.building()
        meter, zone = meters_of(building).get(Meter.Kind.TOTAL), building.timezone
        latest = local_day(((meter and meter.readings_end) or timezone.now()) - timedelta(minutes=1), zone)
        first, last = self.days(latest - timedelta(days=6), latest)
        start, end = local_midnight(first, zone), local_midnight(last + timedelta(days=1), zone)
        readings = blocks.read(meter, start, end)
        readings = readings.select(readings.start_minutes >= to_minute(start))
        return self.answer(
            [
                {
                    "timestamp": from_minute(readings.start_minutes[row])
                    .astimezone(ZoneInfo(zone))
                    .isoformat(),
                    "minutes": int(readings.minutes[row]),
                    "kw": float(readings.values[row]),
                }
                for row in self.page_of(len(readings))
            ]
        )

    @extend_schema(request=ReadingBatchSerializer, responses={201: StoredSerializer})
    def post(self, request: Request, site: str) -> Response:
        """Store all the readings or none. Sending them again changes nothing, and null leaves what is there."""
        building = self.building()
        batch = ReadingBatchSerializer(data=request.data)
        batch.is_valid(raise_exception=True)
        return Response(
            {"stored": store_readings(building, batch.validated_data, now=timezone.now()).count}, 201
        )
