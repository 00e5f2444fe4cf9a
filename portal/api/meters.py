from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from buildings.metering.models import Meter
from portal.api.base import ComputedListView
from portal.api.fields import local_text


class MeterSerializer(serializers.Serializer):
    meter = serializers.ChoiceField(Meter.Kind.values)
    appliance = serializers.CharField(allow_null=True, help_text="Its name, for an appliance's meter.")
    control = serializers.CharField(allow_null=True, help_text="Its name, for a control's meter.")
    zone = serializers.CharField(allow_null=True, help_text="Its name, for a zone's meter.")
    unit = serializers.CharField(allow_blank=True)
    minutes = serializers.IntegerField(allow_null=True, help_text="The length of the latest reading.")
    readings_start = serializers.DateTimeField(allow_null=True)
    readings_end = serializers.DateTimeField(allow_null=True)


class Meters(ComputedListView):
    serializer_class = MeterSerializer

    def get(self, request: Request, site: str) -> Response:
        """The meters that have readings, and every appliance, control and zone. Estimates are left out."""
        building = self.building()
        measured = building.meters.filter(is_estimate=False).exclude(readings_end=None)
        meters = list(measured.select_related("appliance", "control", "zone"))
        unheard = building.appliances.exclude(
            pk__in=[each.appliance_id for each in meters if each.appliance_id]
        )
        meters += [Meter(kind=Meter.Kind.APPLIANCE, appliance=appliance) for appliance in unheard]
        controls = building.controls.filter(meter__readings_end=None)
        zones = building.zones.filter(meter__readings_end=None)
        meters += [Meter(kind=Meter.Kind.CONTROL, control=control) for control in controls]
        meters += [Meter(kind=Meter.Kind.ZONE, zone=zone) for zone in zones]
        meters.sort(
            key=lambda meter: (Meter.Kind.values.index(meter.kind), str(meter.appliance or meter.part))
        )
        return self.answer([_row(meters[row], building.timezone) for row in self.page_of(len(meters))])


def _row(meter: Meter, zone: str) -> dict[str, Any]:
    return {
        "meter": meter.kind,
        "appliance": meter.appliance and meter.appliance.name,
        "control": meter.control and meter.control.name,
        "zone": meter.zone and meter.zone.name,
        "unit": meter.unit,
        "minutes": meter.minutes,
        "readings_start": local_text(meter.readings_start, zone),
        "readings_end": local_text(meter.readings_end, zone),
    }
