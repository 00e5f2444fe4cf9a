from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.models import Building, Programme, User


class TermsVersion(models.Model):
    """Never changed. On any day, the latest version that has begun is in force."""

    programme = models.ForeignKey(Programme, models.CASCADE, related_name="terms_versions")
    number = models.PositiveIntegerField()
    first_day = models.DateField()
    terms = models.JSONField()  # Terms.to_json()
    preset = models.CharField(max_length=40, blank=True)  # What it started from.
    reason = models.CharField(max_length=500, blank=True)
    made_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["programme", "number"], name="one_terms_a_number")]

    def __str__(self) -> str:
        return f"Version {self.number} of {self.programme}"


class Enrolment(models.Model):
    """When a building takes part, and for what share. One with none takes part always, at the programme's share."""

    programme = models.ForeignKey(Programme, models.CASCADE, related_name="enrolments")
    building = models.ForeignKey(Building, models.CASCADE, related_name="enrolments")
    first_day = models.DateField()
    last_day = models.DateField(null=True, blank=True)
    owner_share_pct = models.DecimalField(
        "owner's share, %",
        max_digits=5,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
        help_text="Leave empty for the programme's.",
    )

    class Meta:
        ordering = ["first_day", "pk"]

    def __str__(self) -> str:
        return f"{self.building} in {self.programme}"
