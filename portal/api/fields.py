"""Fields and bodies that refuse what the framework would let through or guess at."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.db import models
from rest_framework import serializers

from buildings.metering.limits import EARLIEST, LATEST

LARGEST_ID = 2**31 - 1
_JSON_TYPES: list[tuple[type, tuple[type, ...], str]] = [
    (serializers.BooleanField, (bool,), "true or false"),
    (serializers.IntegerField, (int, float), "a whole number"),
    (serializers.FloatField, (int, float), "a number"),
    (serializers.CharField, (str,), "text"),
]


class IdField(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=LARGEST_ID, **options)


class NumberField(serializers.FloatField):
    """Finite on the way in. On the way out, NaN is null."""

    def to_internal_value(self, data: Any) -> float:
        if not math.isfinite(number := super().to_internal_value(data)):
            raise serializers.ValidationError("Give a finite number.")
        return number

    def to_representation(self, value: float) -> Any:
        return float(value) if math.isfinite(value) else None


class PercentField(NumberField):
    """Gives a share of 1 in per cent."""

    def to_representation(self, value: float) -> Any:
        return known(100 * value)


class ClockField(serializers.TimeField):
    """A local time of day. An offset is refused, since it would only be dropped."""

    input_formats = ["%H:%M", "%H:%M:%S"]


class MomentField(serializers.DateTimeField):
    """A time without an offset is in the active zone."""

    def enforce_timezone(self, value: datetime) -> datetime:
        if not EARLIEST.year <= value.year < LATEST.year:
            raise serializers.ValidationError(f"Give a year from {EARLIEST.year} to {LATEST.year - 1}.")
        moment = super().enforce_timezone(value)
        if value.tzinfo is None and moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise serializers.ValidationError("The clocks change then. Give the time with its offset.")
        return moment


def figure(help_text: str | None = None, **options: Any) -> NumberField:
    return NumberField(allow_null=True, help_text=help_text, **options)


def money(help_text: str | None = None, **options: Any) -> serializers.DecimalField:
    return serializers.DecimalField(18, 3, help_text=help_text, **options)


def person(field: str) -> serializers.CharField:
    return serializers.CharField(source=f"{field}.username", allow_null=True)


def known(value: float) -> float | None:
    return round(float(value), 6) if math.isfinite(value) else None


def local_text(moment: datetime | None, zone: str) -> str | None:
    return moment.astimezone(ZoneInfo(zone)).isoformat(timespec="seconds") if moment else None


class Strict(serializers.Serializer):
    """A misspelt field is refused: dropped in silence, it could turn a test into a real event."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping) and (
            problems := {name[:50]: [text] for name in data if (text := self._problem(name, data[name]))}
        ):
            raise serializers.ValidationError(problems)
        return super().to_internal_value(data)

    def _problem(self, name: str, value: object) -> str:
        field = self.fields.get(name)
        if field is None:
            return f"There is no such field. Use {', '.join(self.fields) or 'none'}."
        for kind, types, words in _JSON_TYPES:
            if isinstance(field, kind) and value is not None and type(value) not in types:
                return f"Give {words}."
        return ""


class Shape(serializers.ModelSerializer):
    """What is given of a row. Every field is always there."""

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.FloatField: NumberField,
        models.TimeField: ClockField,
    }


class Body(Strict, Shape):
    """The types of what a page's form takes. The form then checks it, so that the two cannot differ."""

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *arguments: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {}

    def build_standard_field(self, field_name: str, model_field: models.Field) -> tuple[Any, dict[str, Any]]:
        kind, options = super().build_standard_field(field_name, model_field)
        return kind, options | {"validators": []}
