from datetime import time

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.models.people import User
from buildings.portfolio.models.programmes import Programme
from buildings.portfolio.models.sites import Building
from buildings.portfolio.validators import validate_amount
from forecasting.capacity.availability import (
    ApplianceShed,
    FirmServiceLevel,
    FlexibleLoad,
    OnSiteSupply,
    Rule,
    sustainable_kw,
)

_ONLY_ONE = "The building's appliances are a resource already."


def every_weekday() -> list[int]:
    return list(range(7))


def validate_weekdays(weekdays: object) -> None:
    if not isinstance(weekdays, list) or any(day not in range(7) for day in weekdays):
        raise ValidationError("Give a list of days from 0 (Monday) to 6 (Sunday).")


class Resource(models.Model):
    """What a building can curtail, with its limits."""

    class Kind(models.TextChoices):
        GENERATOR = "generator"
        BATTERY = "battery"
        FLEXIBLE_LOAD = "flexible_load", "Flexible load"
        FIRM_SERVICE_LEVEL = "firm_service_level", "Firm service level"
        APPLIANCES = "appliances"

    building = models.ForeignKey(Building, models.CASCADE, related_name="resources")
    programme = models.ForeignKey(Programme, models.PROTECT, related_name="resources")
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=20, choices=Kind)

    rated_kw = models.FloatField(
        "rated power, kW",
        null=True,
        blank=True,
        validators=[validate_amount],
        help_text="Leave empty for a generator that covers the whole load.",
    )
    longest_run_minutes = models.PositiveIntegerField(
        "longest run, minutes", null=True, blank=True, validators=[MinValueValidator(1)]
    )
    stored_kwh = models.FloatField("stored energy, kWh", null=True, blank=True, validators=[validate_amount])
    share_pct = models.FloatField(
        "share that can be shed, %", default=100.0, validators=[validate_amount, MaxValueValidator(100)]
    )
    floor_kw = models.FloatField(
        "floor, kW", default=0.0, validators=[validate_amount], help_text="Flexible load that must stay on."
    )
    level_kw = models.FloatField(
        "service level, kW",
        null=True,
        blank=True,
        validators=[validate_amount],
        help_text="The load that the building will come down to.",
    )
    apart_from_flexible = models.BooleanField(
        "the appliances are no part of the building's flexible load",
        default=False,
        help_text="Otherwise they are taken to be part of it, and the same kW count only once.",
    )

    weekdays = models.JSONField("days", default=every_weekday, validators=[validate_weekdays])
    available_from = models.TimeField(default=time())
    available_until = models.TimeField(
        default=time(), help_text="On the building's clock. The same time twice means all day."
    )

    rest_hours = models.PositiveSmallIntegerField(
        "rest between calls, hours", null=True, blank=True, validators=[MaxValueValidator(24 * 31)]
    )
    most_calls_a_month = models.PositiveSmallIntegerField(
        "most calls a month", null=True, blank=True, validators=[MinValueValidator(1)]
    )

    reviewed_at = models.DateTimeField(null=True, editable=False)
    reviewed_by = models.ForeignKey(User, models.SET_NULL, null=True, editable=False, related_name="+")
    # A resource that has promised something is retired, never deleted.
    retired_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["pk"]  # Where resources compete for the same load, the older one is served first.
        constraints = [
            models.UniqueConstraint(
                fields=["building"],
                condition=models.Q(kind="appliances", retired_at=None),
                name="one_appliances_resource",
                violation_error_message=_ONLY_ONE,
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        needed = {"battery": ["rated_kw", "stored_kwh"], "firm_service_level": ["level_kw"]}.get(
            self.kind, []
        )
        if missing := [field for field in needed if getattr(self, field) is None]:
            raise ValidationError(dict.fromkeys(missing, f"A {self.get_kind_display().lower()} needs this."))
        # A form skips the constraint, since it has no field for `retired_at`.
        if self.kind == self.Kind.APPLIANCES and self.building_id and not self.retired_at:
            same = Resource.objects.filter(building=self.building_id, kind=self.kind, retired_at=None)
            if same.exclude(pk=self.pk).exists():
                raise ValidationError({"kind": _ONLY_ONE})

    @property
    def is_indicative(self) -> bool:
        return self.reviewed_at is None

    @property
    def rule(self) -> Rule:
        return self.rule_for(self.programme.call_minutes)

    def rule_for(self, call_minutes: int) -> Rule:
        if self.kind == self.Kind.FLEXIBLE_LOAD:
            return FlexibleLoad(self.share_pct / 100, self.floor_kw)
        if self.kind == self.Kind.FIRM_SERVICE_LEVEL:
            return FirmServiceLevel(self.level_kw or 0.0)
        if self.kind == self.Kind.APPLIANCES:
            return ApplianceShed(self.apart_from_flexible)
        stored_kwh = self.stored_kwh if self.kind == self.Kind.BATTERY else None
        return OnSiteSupply(
            sustainable_kw(self.rated_kw, stored_kwh, call_minutes),
            run_share=min((self.longest_run_minutes or call_minutes) / call_minutes, 1.0),
        )


class Outage(models.Model):
    """A period in which a resource cannot be called."""

    resource = models.ForeignKey(Resource, models.CASCADE, related_name="outages")
    start = models.DateTimeField()
    end = models.DateTimeField()
    note = models.CharField(max_length=200, blank=True)
    declared_by = models.ForeignKey(User, models.SET_NULL, null=True, editable=False, related_name="+")

    class Meta:
        ordering = ["-start"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(end__gt=models.F("start")),
                name="outage_ends_after_start",
                violation_error_message="The end must come after the start.",
            )
        ]

    def __str__(self) -> str:
        return f"Outage of {self.resource}"
