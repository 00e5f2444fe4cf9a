from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Appliance, Building, Control, User, Zone


class Meter(models.Model):
    """One series of a building."""

    class Kind(models.TextChoices):
        TOTAL = "total", "Total load"
        FLEXIBLE = "flexible", "Flexible load"
        TEMPERATURE = "temperature", "Outdoor temperature"
        HUMIDITY = "humidity", "Relative humidity"
        SOLAR = "solar", "Solar irradiance"
        WIND = "wind", "Wind speed"
        APPLIANCE = "appliance"
        CONTROL = "control"
        ZONE = "zone"

    building = models.ForeignKey(Building, models.CASCADE, related_name="meters")
    kind = models.CharField(max_length=20, choices=Kind)
    appliance = models.OneToOneField(Appliance, models.CASCADE, null=True, related_name="meter")
    control = models.OneToOneField(Control, models.CASCADE, null=True, related_name="meter")
    zone = models.OneToOneField(Zone, models.CASCADE, null=True, related_name="meter")
    readings_start = models.DateTimeField(null=True)
    readings_end = models.DateTimeField(null=True)
    minutes = models.PositiveSmallIntegerField(null=True)  # The length of the latest reading.
    # Worked out and not measured: flexible load from total load, or temperature from the weather service.
    is_estimate = models.BooleanField(default=False)
    withdrawal_count = models.PositiveIntegerField(default=0)  # Goes up whenever readings are taken back.

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["building", "kind", "is_estimate"],
                condition=models.Q(appliance=None, control=None, zone=None),
                name="one_meter_per_kind",
            )
        ]

    def __str__(self) -> str:
        if self.part:
            return self.part.name
        if not self.is_estimate:
            return self.get_kind_display()
        source = "Open-Meteo" if self.kind == self.Kind.TEMPERATURE else "cautious estimate"
        return f"{self.get_kind_display()} ({source})"

    @property
    def part(self) -> Control | Zone | None:
        return self.control or self.zone

    @property
    def unit(self) -> str:
        return self.control.unit if self.control else _UNITS.get(self.kind, "kW")

    @property
    def column(self) -> str:
        """Name its values in a file or an answer."""
        if self.kind in PLANT_KINDS:
            return "value" if self.kind == self.Kind.CONTROL else "temp_c"
        return (
            "temp_c" if self.kind == self.Kind.TEMPERATURE else OTHER_WEATHER.get(Meter.Kind(self.kind), "kw")
        )


LOAD_KINDS = (Meter.Kind.TOTAL, Meter.Kind.FLEXIBLE)
PLANT_KINDS = (Meter.Kind.CONTROL, Meter.Kind.ZONE)  # Only advice depends on them.
# With the names of their columns. No forecast or schedule depends on them.
OTHER_WEATHER = {
    Meter.Kind.HUMIDITY: "humidity_pct",
    Meter.Kind.SOLAR: "solar_wm2",
    Meter.Kind.WIND: "wind_ms",
}
_UNITS: dict[str, str] = {
    Meter.Kind.ZONE: "°C",
    Meter.Kind.TEMPERATURE: "°C",
    Meter.Kind.HUMIDITY: "%",
    Meter.Kind.SOLAR: "W/m²",
    Meter.Kind.WIND: "m/s",
}


class StandingImports(models.Manager["Import"]):
    def get_queryset(self) -> models.QuerySet["Import"]:
        return super().get_queryset().filter(undone_at=None)


class Import(models.Model):
    """One file's readings. They lie over earlier ones without erasing them."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="imports")
    source = models.CharField(max_length=255)
    reading_count = models.PositiveIntegerField()  # Those that were new or different.
    imported_at = models.DateTimeField()
    imported_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")  # None: a command.
    undone_at = models.DateTimeField(null=True)  # Its readings are gone, and the row stays as a record.
    undone_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")

    objects = StandingImports()
    including_undone = models.Manager["Import"]()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.source


class ReadingBlock(models.Model):
    """Evenly spaced readings of one meter that start within one UTC day.

    Where blocks overlap, the one stored later counts.
    """

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="blocks", db_index=False)
    batch = models.ForeignKey(Import, models.CASCADE, null=True, related_name="blocks")  # None: sent live.
    day = models.DateField()
    first_minute = models.PositiveSmallIntegerField()  # After the day's midnight.
    minutes = models.PositiveSmallIntegerField()
    values = PackedArrayField()

    class Meta:
        indexes = [models.Index(fields=["meter", "day"])]

    def __str__(self) -> str:
        return f"{self.meter} on {self.day}"


class LateArrival(models.Model):
    """Readings from before a gate that came after it, while it was still to be closed."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="late_arrivals")
    arrived_at = models.DateTimeField()
    first_gate_at = models.DateTimeField()  # Of those that were waiting.
    last_gate_at = models.DateTimeField(db_index=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    replaced = PackedArrayField()  # What lay there before: the three arrays of its series, end to end.

    def __str__(self) -> str:
        return f"Late readings of {self.meter}"


class SampleBlock(models.Model):
    """The raw samples behind one meter's minute readings, in one UTC day."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="sample_blocks", db_index=False)
    # None: sent live.
    batch = models.ForeignKey(Import, models.CASCADE, null=True, related_name="sample_blocks")
    day = models.DateField()
    packed = models.BinaryField()

    class Meta:
        indexes = [models.Index(fields=["meter", "day"])]

    def __str__(self) -> str:
        return f"Samples of {self.meter} on {self.day}"


class Exclusion(models.Model):
    """A period that is not normal running. Nothing learns from it."""

    class Kind(models.TextChoices):
        CLOSURE = "closure"
        OUTAGE = "outage"
        # These three follow their event, and nobody declares them.
        RAMP = "ramp", "Ramp to an event"
        EVENT = "event"
        RECOVERY = "recovery", "Recovery from an event"

    DECLARED = (Kind.CLOSURE, Kind.OUTAGE)
    OF_EVENTS = (Kind.RAMP, Kind.EVENT, Kind.RECOVERY)

    building = models.ForeignKey(Building, models.CASCADE, related_name="exclusions")
    kind = models.CharField(max_length=20, choices=Kind)
    start = models.DateTimeField()
    end = models.DateTimeField()
    note = models.CharField(max_length=200, blank=True)
    declared_by = models.ForeignKey(User, models.SET_NULL, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ["-start"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end__gt=models.F("start")),
                name="exclusion_ends_after_start",
                violation_error_message="The end must come after the start.",
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()


class StoredComfortTable(models.Model):
    """PMV and PPD by temperature, for every building that has these conditions."""

    clothing_clo = models.FloatField()
    activity_met = models.FloatField()
    air_speed_ms = models.FloatField()
    humidity_pct = models.FloatField()
    table = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["clothing_clo", "activity_met", "air_speed_ms", "humidity_pct"],
                name="one_table_per_conditions",
            )
        ]

    def __str__(self) -> str:
        return f"Comfort at {self.clothing_clo:g} clo and {self.activity_met:g} met"
