from django.db import models

from buildings.portfolio.models import Building
from forecasting.flexible.model import ChangePointModel


class EstimateFit(models.Model):
    """How a building's load followed temperature in the year before `first_day`. It serves from that day on."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="estimate_fits", db_index=False)
    first_day = models.DateField()
    fingerprint = models.CharField(max_length=64)  # Of what it was fitted on.
    day_count = models.PositiveSmallIntegerField()
    parameters = models.JSONField(null=True)  # None where it cannot tell, and then `doubt` says why.
    doubt = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["first_day"]
        constraints = [
            models.UniqueConstraint(fields=["building", "first_day"], name="one_estimate_fit_a_day")
        ]

    def __str__(self) -> str:
        return f"Estimate from {self.first_day}"

    @property
    def model(self) -> ChangePointModel | None:
        return ChangePointModel.from_json(self.parameters) if self.parameters else None


class NextFit(models.Model):
    """When a building's fits are looked at again. Without a row, that is as soon as may be."""

    building = models.OneToOneField(Building, models.CASCADE, related_name="next_estimate_fit")
    due_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Next fit at {self.due_at}"
