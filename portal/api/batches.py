"""Batches of readings as they are sent."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np
from rest_framework import serializers

from buildings.metering.limits import EARLIEST, LARGEST_VALUE, LATEST, LONGEST_MINUTES
from buildings.metering.models import OTHER_WEATHER, Meter
from forecasting.series.grid import from_minute, to_minute
from forecasting.series.intervals import IntervalSeries
from forecasting.series.samples import LONGEST_HOLD_SECONDS, SampleMeans, Samples, to_ms
from portal.api.batch_storing import Batch
from portal.api.fields import Strict

MAX_READINGS = 150_000  # A year at five minutes fits.
MAX_BATCHES = 1000
_PLANT_FIELDS = ("controls", "zones")
_METERS = {"kw": Meter.Kind.TOTAL, "flexible_kw": Meter.Kind.FLEXIBLE, "temp_c": Meter.Kind.TEMPERATURE}
_METERS |= {column: kind for kind, column in OTHER_WEATHER.items()}


class TimestampField(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            moment = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            moment = None
        if moment is None or moment.tzinfo is None:
            raise serializers.ValidationError("Give ISO 8601 with an offset, like 2026-03-01T14:30:00+01:00.")
        if not EARLIEST <= moment < LATEST:
            raise serializers.ValidationError(f"Give a time from {EARLIEST.year} to {LATEST.year}.")
        return moment


class ValueField(serializers.FloatField):
    def __init__(self, help_text: str) -> None:
        super().__init__(
            required=False,
            allow_null=True,
            help_text=help_text,
            min_value=-LARGEST_VALUE,
            max_value=LARGEST_VALUE,
        )

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not np.isfinite(number := super().to_internal_value(data)):
            raise serializers.ValidationError("Give a finite number, or null for a missing reading.")
        return number


class ReadingSerializer(serializers.Serializer):
    timestamp = TimestampField()
    kw = ValueField("Total load; or the appliance's, if the batch names one.")
    flexible_kw = ValueField("Flexible load.")
    temp_c = ValueField("Outdoor temperature.")
    humidity_pct = ValueField("Relative humidity outdoors.")
    solar_wm2 = ValueField("Solar irradiance.")
    wind_ms = ValueField("Wind speed.")
    controls = serializers.DictField(
        child=ValueField("In the control's own unit."), required=False, help_text="Settings, by control."
    )
    zones = serializers.DictField(
        child=ValueField("In °C."), required=False, help_text="Temperatures, by zone."
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys().isdisjoint(_METERS) and not any(map(attrs.get, _PLANT_FIELDS)):
            others = ", ".join([*_METERS, *_PLANT_FIELDS][1:])
            raise serializers.ValidationError({"kw": f"Give this, or one of {others}."})
        return attrs


class ReadingBatchSerializer(Strict):
    minutes = serializers.IntegerField(
        min_value=1, max_value=LONGEST_MINUTES, required=False, help_text="The length of each reading."
    )
    hold_seconds = serializers.IntegerField(
        min_value=1,
        max_value=LONGEST_HOLD_SECONDS,
        required=False,
        help_text="In place of `minutes`: the readings are instants. Each holds until the next, for up to this long.",
    )
    appliance = serializers.CharField(required=False, help_text="The name of the appliance that `kw` is of.")
    readings = serializers.ListField(child=ReadingSerializer(), min_length=1, max_length=MAX_READINGS)

    def validate(self, attrs: dict[str, Any]) -> Batch:
        appliance = attrs.get("appliance")
        if appliance and any(reading.keys() - {"timestamp", "kw"} for reading in attrs["readings"]):
            raise serializers.ValidationError("An appliance has only `kw`. Send the rest in another batch.")
        if ("minutes" in attrs) == ("hold_seconds" in attrs):
            raise serializers.ValidationError(
                {"minutes": "Give this, or for instants `hold_seconds`; not both."}
            )
        fields = {"kw": Meter.Kind.APPLIANCE} if appliance else _METERS
        if "hold_seconds" in attrs:
            return Batch(appliance, _instants(attrs["readings"], fields, attrs["hold_seconds"]), {})
        by_minute: dict[int, dict[str, Any]] = {}
        for position, reading in enumerate(attrs["readings"]):
            if from_minute(to_minute(reading["timestamp"])) != reading["timestamp"]:
                problem = "Give a whole minute, or for instants `hold_seconds` in place of `minutes`."
                raise serializers.ValidationError({f"readings[{position}].timestamp": problem})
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
        channels = {
            kind: IntervalSeries.of(
                starts, minutes, np.array([by_minute[start].get(field) for start in starts], float)
            )
            for field, kind in fields.items()
        }
        return Batch(
            appliance, channels, _plant_series({start: by_minute[start] for start in starts}, minutes)
        )


def _instants(
    readings: list[dict[str, Any]], fields: Mapping[str, Meter.Kind], hold_seconds: int
) -> dict[Meter.Kind, IntervalSeries]:
    if any(reading.get(field) for reading in readings for field in _PLANT_FIELDS):
        raise serializers.ValidationError("Send controls and zones in another batch, with `minutes`.")
    channels: dict[Meter.Kind, IntervalSeries] = {}
    for field, kind in fields.items():
        if own := [reading for reading in readings if field in reading]:
            at_ms = [to_ms(reading["timestamp"]) for reading in own]
            values = np.array([reading[field] for reading in own], float)
            channels[kind] = SampleMeans.over(Samples.of(at_ms, values, hold_seconds))
    return channels


def _plant_series(
    readings: Mapping[int, dict[str, Any]], minutes: int
) -> dict[tuple[str, str], IntervalSeries]:
    values: dict[tuple[str, str], dict[int, float | None]] = defaultdict(dict)
    for start, reading in readings.items():
        for field in _PLANT_FIELDS:
            for name, value in reading.get(field, {}).items():
                values[field, name][start] = value
    return {
        key: IntervalSeries.of(list(by_start), minutes, np.array(list(by_start.values()), float))
        for key, by_start in values.items()
    }


class BatchesSerializer(Strict):
    batches = serializers.ListField(child=ReadingBatchSerializer(), min_length=1, max_length=MAX_BATCHES)

    def to_internal_value(self, data: Any) -> Any:
        """Count first, since checking each reading takes time."""
        batches = data.get("batches") if isinstance(data, dict) else None
        lists = (
            [each.get("readings") for each in batches if isinstance(each, dict)]
            if isinstance(batches, list)
            else []
        )
        if sum(len(readings) for readings in lists if isinstance(readings, list)) > MAX_READINGS:
            raise serializers.ValidationError(
                {"batches": f"Send at most {MAX_READINGS:,} readings at a time."}
            )
        return super().to_internal_value(data)
