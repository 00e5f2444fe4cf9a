from datetime import datetime

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.models.tolerances import Tolerances
from buildings.portfolio.validators import plain_id, validate_site, validate_timezone


class Building(Tolerances):
    """One connection to the grid."""

    site = models.CharField(
        "site id",
        max_length=80,
        unique=True,
        validators=[validate_site],
        help_text="Short and stable: it names the building in files, addresses and commands.",
    )
    meter_id = models.CharField(
        "meter id",
        max_length=80,
        blank=True,
        help_text="Such as an MPAN or NMI. It finds the building's readings in a file of many meters.",
    )
    name = models.CharField(max_length=200)
    timezone = models.CharField("time zone", max_length=64, validators=[validate_timezone])
    country = models.CharField(
        max_length=3, blank=True, help_text="ISO code, such as US or GB. It sets the public holidays."
    )
    subdivision = models.CharField(
        "state or region", max_length=40, blank=True, help_text="Such as CA or ENG."
    )
    use = models.CharField(max_length=100, blank=True)
    latitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-90), MaxValueValidator(90)]
    )
    longitude = models.FloatField(
        null=True, blank=True, validators=[MinValueValidator(-180), MaxValueValidator(180)]
    )
    silent_after_minutes = models.PositiveIntegerField(
        "silent after, minutes",
        default=120,
        validators=[MinValueValidator(1), MaxValueValidator(60 * 24 * 60)],
        help_text="How long a reading may be overdue. Raise it if readings come in daily batches.",
    )
    simulated = models.BooleanField(default=False, help_text="Pages then label its figures as simulated.")
    # Set for a historic building: the end of its readings, which stands in for the present.
    historic_until = models.DateTimeField(null=True, editable=False)
    archived_at = models.DateTimeField(null=True, editable=False)
    brought_back_at = models.DateTimeField(null=True, editable=False)  # No earlier gate is caught up.

    class Meta:
        ordering = ["name", "site"]
        constraints = [
            models.UniqueConstraint(
                fields=["meter_id"],
                condition=~models.Q(meter_id=""),
                name="one_building_per_meter_id",
                violation_error_message="Another building has this meter id.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.meter_id = plain_id(self.meter_id)

    @property
    def is_historic(self) -> bool:
        return self.historic_until is not None

    def clock(self, now: datetime) -> datetime:
        """Return the moment that counts as the present for this building."""
        return self.historic_until or now

    def lock(self) -> None:
        """Wait for other writers of this building's data, then read it again. Needs a transaction."""
        self.refresh_from_db(from_queryset=Building.objects.select_for_update(no_key=True))
