from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building, User

LARGEST_PRICE_PER_KWH = 1e6
_ANY_PRICE = [MinValueValidator(-LARGEST_PRICE_PER_KWH), MaxValueValidator(LARGEST_PRICE_PER_KWH)]


class Tariff(models.Model):
    """What energy costs. Uploaded prices lie over the periods, and those over the standard price."""

    name = models.CharField(max_length=100)
    currency = models.CharField(
        max_length=3,
        validators=[RegexValidator(r"^[A-Z]{3}\Z", "Enter a code of three letters, such as USD or EUR.")],
        help_text="Such as USD, EUR or GBP.",
    )
    standard_price_per_kwh = models.FloatField(
        "standard price per kWh",
        null=True,
        blank=True,
        validators=_ANY_PRICE,
        help_text="For times that no period or file covers. Left blank, they have no price.",
    )
    holidays_as_sundays = models.BooleanField("price public holidays as Sundays", default=False)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name


class Supply(models.Model):
    """Which tariff a building is on. Several may share one."""

    building = models.OneToOneField(Building, models.CASCADE, related_name="supply")
    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="supplies")

    def __str__(self) -> str:
        return f"{self.building} on {self.tariff}"


class Period(models.Model):
    """A price by each building's own clock. One that runs past midnight belongs to the day that it starts on."""

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="periods")
    name = models.CharField(max_length=60, blank=True)
    months = models.JSONField()  # 1 is January.
    weekdays = models.JSONField()  # 0 is Monday.
    start = models.TimeField()
    end = models.TimeField()  # The same as the start: 24 hours.
    price_per_kwh = models.FloatField("price per kWh", validators=_ANY_PRICE)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name or f"{self.start:%H:%M} to {self.end:%H:%M}"


class PriceFile(models.Model):
    """One upload's prices. They lie over earlier ones without erasing them."""

    tariff = models.ForeignKey(Tariff, models.CASCADE, related_name="files")
    name = models.CharField(max_length=255)
    uploaded_at = models.DateTimeField()
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    start_minutes = PackedArrayField()
    minutes = PackedArrayField()
    prices_per_kwh = PackedArrayField()
    notes = models.JSONField(default=list)  # How the file was read.

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
