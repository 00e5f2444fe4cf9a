from typing import Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.appliance_types import ApplianceType, Flexibility
from buildings.portfolio.models.sites import Building
from buildings.portfolio.validators import validate_amount
from forecasting.appliances.flexibility.limits import Limits, Move
from forecasting.appliances.models import DEFAULT_MODEL, MODELS
from forecasting.series.grid import MINUTES_PER_DAY

_UP_TO_A_DAY = [MinValueValidator(1), MaxValueValidator(MINUTES_PER_DAY)]


class ApplianceQuerySet(models.QuerySet["Appliance"]):
    def flexible(self) -> Self:
        return self.exclude(flexibility=Flexibility.NEITHER)


class Appliance(models.Model):
    """A piece of equipment in a building, and what may be asked of it."""

    Type = ApplianceType
    Flexibility = Flexibility

    building = models.ForeignKey(Building, models.CASCADE, related_name="appliances")
    name = models.CharField(max_length=100)
    type = models.CharField(max_length=20, choices=ApplianceType, default=ApplianceType.OTHER)
    rated_kw = models.FloatField("rated power, kW", null=True, blank=True, validators=[validate_amount])

    flexibility = models.CharField(max_length=20, choices=Flexibility, default=Flexibility.NEITHER)
    longest_off_minutes = models.PositiveSmallIntegerField(
        "longest off time, minutes",
        null=True,
        blank=True,
        validators=_UP_TO_A_DAY,
        help_text="How long it may be paused, or its start put off.",
    )
    reducible_pct = models.FloatField(
        "share that can be reduced, %", default=0.0, validators=[validate_amount, MaxValueValidator(100)]
    )
    longest_reduced_minutes = models.PositiveSmallIntegerField(
        "longest time turned down, minutes",
        null=True,
        blank=True,
        validators=_UP_TO_A_DAY,
        help_text="Leave empty for a whole event.",
    )
    rest_minutes = models.PositiveSmallIntegerField(
        "rest between calls, minutes", default=0, validators=[MaxValueValidator(7 * MINUTES_PER_DAY)]
    )
    rebound_pct = models.FloatField(
        "energy that comes back, %", default=0.0, validators=[validate_amount, MaxValueValidator(200)]
    )
    recovery_minutes = models.PositiveSmallIntegerField(
        "time to catch up, minutes",
        default=60,
        validators=_UP_TO_A_DAY,
        help_text="The energy comes back over this time: one wash, or cooling down again.",
    )
    latest_finish = models.TimeField(
        null=True, blank=True, help_text="On the building's clock. It must have caught up by then."
    )
    forecast_model = models.CharField(
        max_length=20,
        choices=[(name, name) for name in MODELS],
        default=DEFAULT_MODEL,
        help_text="Forest suits most. XGBoost, CatBoost and the LSTM are optional extras, and slower.",
    )

    objects = ApplianceQuerySet.as_manager()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["building", "name"], name="one_appliance_per_name")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        errors = {}
        if self.is_shiftable and self.longest_off_minutes is None:
            errors["longest_off_minutes"] = "An appliance that is shiftable in time needs this."
        if self.is_reducible and self.reducible_pct == 0:
            errors["reducible_pct"] = "An appliance that is reducible in power needs a share above 0."
        if errors:
            raise ValidationError(errors)

    @property
    def is_shiftable(self) -> bool:
        return self.flexibility in (Flexibility.SHIFTABLE, Flexibility.BOTH)

    @property
    def is_reducible(self) -> bool:
        return self.flexibility in (Flexibility.REDUCIBLE, Flexibility.BOTH)

    @property
    def is_flexible(self) -> bool:
        return self.flexibility != Flexibility.NEITHER

    @property
    def limits(self) -> Limits:
        moves = []
        if self.is_shiftable and self.longest_off_minutes:
            moves.append(Move(1.0, self.longest_off_minutes))
        if self.is_reducible and self.reducible_pct:
            moves.append(Move(self.reducible_pct / 100, self.longest_reduced_minutes or MINUTES_PER_DAY))
        return Limits(
            tuple(moves), self.rest_minutes, self.rebound_pct / 100, self.recovery_minutes, self.latest_finish
        )
