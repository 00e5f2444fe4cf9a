from datetime import datetime, timedelta

from django.db import models

from buildings.events.models import Call
from buildings.metering.models import Meter
from buildings.packing import PackedArrayField
from buildings.portfolio.models import Appliance
from forecasting.series.grid import Grid


class Bookmark(models.Model):
    """How far an appliance's readings have been followed. It outlives the meter, and so tells of its going."""

    appliance = models.OneToOneField(Appliance, models.CASCADE, primary_key=True, related_name="+")
    meter_number = models.BigIntegerField()
    block_number = models.BigIntegerField()  # The newest.
    readings_end = models.DateTimeField()
    withdrawal_count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"Appliance {self.pk} to {self.readings_end}"


class Rhythm(models.Model):
    """An appliance's cycles, and its next hour by the minute. Each forecast replaces it."""

    meter = models.OneToOneField(Meter, models.CASCADE, primary_key=True, related_name="rhythm")
    origin = models.DateTimeField()
    made_at = models.DateTimeField()
    profile = models.JSONField()  # Of a CycleProfile.
    on_seconds = PackedArrayField(default=list)  # From the origin. Empty if the readings cannot tell.
    on_kw = models.FloatField(null=True)
    off_kw = models.FloatField(null=True)
    choices = models.JSONField(default=dict)  # What validation chose for its forecaster.

    def __str__(self) -> str:
        return f"Rhythm of meter {self.pk}"


class PausePlan(models.Model):
    """What a called building's appliances do in an event. The arrays run on until all have caught up."""

    call = models.OneToOneField(Call, models.CASCADE, related_name="pause_plan")
    made_at = models.DateTimeField()
    event_end = models.DateTimeField()  # As it stood.
    target_kw = models.FloatField()  # The appliances' part of the call's.
    start = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()
    cut_kw = PackedArrayField()
    rebound_kw = PackedArrayField()
    lowest_kw = models.FloatField()  # The cut less the rebound, in the programme's tightest interval.
    is_met = models.BooleanField()
    statement = models.TextField()
    left_out = models.JSONField(default=list)  # Pairs of a flexible appliance's name and why it has no pause.

    def __str__(self) -> str:
        return self.statement

    @property
    def grid(self) -> Grid:
        return Grid(self.start, self.minutes, len(self.cut_kw))

    @property
    def rebound_kwh(self) -> float:
        return float(self.rebound_kw.sum()) * self.minutes / 60


class Pause(models.Model):
    """One appliance, paused or turned down. Once it has begun, it can only be ended early."""

    plan = models.ForeignKey(PausePlan, models.CASCADE, related_name="pauses")
    appliance = models.ForeignKey(Appliance, models.SET_NULL, null=True, related_name="pauses")
    name = models.CharField(max_length=100)  # The appliance's, which may since have been removed.
    start = models.DateTimeField()
    end = models.DateTimeField()
    depth = models.FloatField()  # The share of its load that is cut: 1 is off.
    cut_kw = models.FloatField()  # The mean that is expected.
    rebound_share = models.FloatField()
    recovery_minutes = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["start", "end", "pk"]

    def __str__(self) -> str:
        return f"Pause {self.name}" if self.is_off else f"Turn {self.name} down by {self.depth:.0%}"

    @property
    def is_off(self) -> bool:
        return self.depth == 1

    @property
    def rebound_kwh(self) -> float:
        return self.rebound_share * self.cut_kw * ((self.end - self.start) / timedelta(hours=1))

    @property
    def recovered_at(self) -> datetime:
        return self.end + timedelta(minutes=self.recovery_minutes)
