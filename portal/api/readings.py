from datetime import timedelta

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.metering import blocks
from buildings.metering.models import Meter
from buildings.metering.plant_series import meter_of
from buildings.portfolio.lookups import appliance_named, part_named
from buildings.portfolio.models import Building
from forecasting.series.grid import from_minute, local_day, local_midnight, to_minute
from portal.api import filters
from portal.api.base import ANYONE, ApiView, SeriesView
from portal.api.batch_storing import store_batches
from portal.api.batches import BatchesSerializer, ReadingBatchSerializer
from portal.api.fields import local_text

_NAMED = (Meter.Kind.APPLIANCE, Meter.Kind.CONTROL, Meter.Kind.ZONE)  # A building may have many of each.


class StoredReadingSerializer(serializers.Serializer):
    timestamp = serializers.DateTimeField()
    minutes = serializers.IntegerField()
    kw = serializers.FloatField(required=False, help_text="For load.")
    value = serializers.FloatField(required=False, help_text="For a control, in its own unit.")
    temp_c = serializers.FloatField(required=False, help_text="For temperature, outdoors or in a zone.")
    humidity_pct = serializers.FloatField(required=False, help_text="For humidity.")
    solar_wm2 = serializers.FloatField(required=False, help_text="For solar.")
    wind_ms = serializers.FloatField(required=False, help_text="For wind.")


class StoredSerializer(serializers.Serializer):
    stored = serializers.IntegerField(help_text="How many values were new or different.")


class Readings(SeriesView):
    serializer_class = StoredReadingSerializer
    writers, takes_readings = ANYONE, True
    filters = {
        "meter": filters.choice(Meter.Kind.values, about="By default, total."),
        "appliance": filters.text(about="The name of an appliance, to read its meter."),
        "control": filters.text(about="The name of a control, to read its settings."),
        "zone": filters.text(about="The name of a zone, to read its temperature."),
        **filters.days(),
    }

    def get(self, request: Request, site: str) -> Response:
        """One meter's readings as they were sent, less missing ones. By default, the last seven days that have any."""
        building = self.building()
        meter, zone = self._meter(building), building.timezone
        field = meter.column if meter else "kw"
        latest = local_day(((meter and meter.readings_end) or timezone.now()) - timedelta(minutes=1), zone)
        first, last = self.days(latest - timedelta(days=6), latest)
        start, end = local_midnight(first, zone), local_midnight(last + timedelta(days=1), zone)
        readings = blocks.read(meter, start, end)
        readings = readings.select(readings.start_minutes >= to_minute(start))
        return self.answer(
            [
                {
                    "timestamp": local_text(from_minute(readings.start_minutes[row]), zone),
                    "minutes": int(readings.minutes[row]),
                    field: float(readings.values[row]),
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
        return Response({"stored": store_batches(building, [batch.validated_data], timezone.now())}, 201)

    def _meter(self, building: Building) -> Meter | None:
        asked = self.asked
        kind = asked.get("meter") or next((each for each in _NAMED if each in asked), Meter.Kind.TOTAL)
        for each in _NAMED:
            if (kind == each) != (each in asked):
                whose = "an appliance" if each == Meter.Kind.APPLIANCE else f"a {each}"
                raise serializers.ValidationError(
                    {str(each): f"Give `{each}` for {whose}'s meter, and only then."}
                )
        name = asked.get(kind, "")
        if kind == Meter.Kind.CONTROL:
            return meter_of(part_named(list(building.controls.all()), name, "control"))
        if kind == Meter.Kind.ZONE:
            return meter_of(part_named(list(building.zones.all()), name, "zone"))
        appliance = appliance_named(building, name) if name else None
        return building.meters.filter(kind=kind, appliance=appliance, is_estimate=False).first()


class Batches(ApiView):
    writers, takes_readings = ANYONE, True

    @extend_schema(request=BatchesSerializer, responses={201: StoredSerializer})
    def post(self, request: Request, site: str) -> Response:
        """Store several batches, each with its own meters and interval: all of them or none."""
        building, batches = self.building(), self.body(BatchesSerializer)["batches"]
        return Response({"stored": store_batches(building, batches, timezone.now())}, 201)
