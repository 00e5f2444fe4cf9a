"""What advice may move in a building, and what it must keep."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.models.sites import Building
from buildings.portfolio.validators import validate_column, validate_positive

_ANY_SETTING = [MinValueValidator(-1e9), MaxValueValidator(1e9)]
_INDOORS_C = [MinValueValidator(-50), MaxValueValidator(50)]


class Part(models.Model):
    """A control or a zone. Each has a meter of its own."""

    name = models.CharField(max_length=100)
    column = models.CharField("column in files", max_length=100, validators=[validate_column])

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Control(Part):
    """A setting that a person or a building management system can change."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="controls")
    unit = models.CharField(max_length=20, blank=True)
    low = models.FloatField("lowest", validators=_ANY_SETTING)
    high = models.FloatField("highest", validators=_ANY_SETTING)
    largest_step = models.FloatField(
        "largest step in 5 minutes", null=True, blank=True, validators=[validate_positive]
    )
    discomfort_per_unit = models.FloatField(
        "discomfort per unit, °C",
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(1e6)],
    )
    sets_zones = models.BooleanField("sets the zones' temperature", default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["building", "name"], name="one_control_per_name"),
            models.CheckConstraint(condition=models.Q(high__gt=models.F("low")), name="control_has_room"),
        ]

    def clean(self) -> None:
        if None not in (self.low, self.high) and self.high <= self.low:
            raise ValidationError({"high": "The highest value must be above the lowest."})
        if self.sets_zones and self.unit != "°C":
            raise ValidationError({"unit": "A control that sets the zones' temperature must be in °C."})


class Zone(Part):
    """A space whose air temperature is measured."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="zones")
    low_c = models.FloatField("coolest, °C", validators=_INDOORS_C)
    high_c = models.FloatField("warmest, °C", validators=_INDOORS_C)
    priority = models.FloatField(default=1.0, validators=[MinValueValidator(0), MaxValueValidator(100)])

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["building", "name"], name="one_zone_per_name"),
            models.CheckConstraint(condition=models.Q(high_c__gt=models.F("low_c")), name="zone_has_room"),
        ]

    def clean(self) -> None:
        if None not in (self.low_c, self.high_c) and self.high_c <= self.low_c:
            raise ValidationError({"high_c": "The warmest limit must be above the coolest."})


class ComfortSettings(models.Model):
    """What ISO 7730 needs to know besides the temperature, within the ranges that it covers.

    Clothing and air speed default to those of Li et al. (2018), and activity to ISO 7730's for office work.
    """

    building = models.OneToOneField(Building, models.CASCADE, related_name="comfort")
    keeps_pmv = models.BooleanField(
        "keep PMV within ±0.5",
        default=False,
        help_text="Narrows each zone's limits to the temperatures at which nine people in ten are content.",
    )
    clothing_clo = models.FloatField(
        "clothing, clo",
        default=0.5,
        validators=[MinValueValidator(0), MaxValueValidator(2)],
        help_text="0.5 for light summer clothes, 1 for a suit.",
    )
    activity_met = models.FloatField(
        "activity, met",
        default=1.2,
        validators=[MinValueValidator(0.8), MaxValueValidator(4)],
        help_text="1.2 at a desk, 1.6 on one's feet in a shop.",
    )
    air_speed_ms = models.FloatField(
        "air speed, m/s",
        default=0.2,
        validators=[MinValueValidator(0), MaxValueValidator(1)],
        help_text="Past the body, so it includes people's own movement.",
    )
    humidity_pct = models.FloatField(
        "indoor humidity, %", default=50.0, validators=[MinValueValidator(0), MaxValueValidator(100)]
    )

    def __str__(self) -> str:
        return f"Comfort settings of {self.building}"

    @classmethod
    def of(cls, building: Building) -> "ComfortSettings":
        """Return the building's own, or the defaults."""
        return cls.objects.filter(building=building).first() or cls(building_id=building.pk)
