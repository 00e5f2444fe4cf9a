from django.db import models

from buildings.portfolio.models import Building, Programme


class Nomination(models.Model):
    """The kW offered for one window of a programme, through a day or a month."""

    programme = models.ForeignKey(Programme, models.PROTECT, related_name="nominations")
    window = models.CharField(max_length=30)  # Window.key
    first_day = models.DateField()
    last_day = models.DateField()
    gate_at = models.DateTimeField()
    terms_number = models.PositiveIntegerField()
    kw = models.FloatField()
    frozen_at = models.DateTimeField(null=True)  # Only a frozen one is paid.
    replayed = models.BooleanField(default=False)  # Worked out afterwards. Never offered to anyone.

    class Meta:
        ordering = ["first_day", "window"]
        constraints = [
            models.UniqueConstraint(
                fields=["programme", "first_day", "window"], name="one_nomination_a_window"
            )
        ]

    def __str__(self) -> str:
        return f"{self.programme} from {self.first_day}"


class NominationShare(models.Model):
    """One building's part. A nomination's shares add up to it."""

    nomination = models.ForeignKey(Nomination, models.CASCADE, related_name="shares")
    building = models.ForeignKey(Building, models.PROTECT, related_name="nomination_shares")
    kw = models.FloatField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["nomination", "building"], name="one_share_a_building")
        ]

    def __str__(self) -> str:
        return f"{self.building} in {self.nomination}"
