from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from buildings.portfolio.validators import validate_amount


class Tolerances(models.Model):
    """How far, and for how long, availability may stray before anyone is told."""

    tolerance_kw = models.FloatField(
        "tolerance, kW",
        default=2.0,
        validators=[validate_amount],
        help_text="A deviation counts only when it passes both tolerances.",
    )
    tolerance_pct = models.FloatField(
        "tolerance, %", default=20.0, validators=[validate_amount, MaxValueValidator(100)]
    )
    duration_minutes = models.PositiveIntegerField(
        "duration, minutes",
        default=180,
        validators=[MinValueValidator(1), MaxValueValidator(1440)],
        help_text="How long a deviation must last to raise an alert.",
    )

    class Meta:
        abstract = True


class PortfolioSettings(Tolerances):
    """The one row of settings that hold for the portfolio as a whole."""

    def __str__(self) -> str:
        return "Portfolio settings"

    @classmethod
    def current(cls) -> "PortfolioSettings":
        # Errors cancel in a sum, so the total is held to a tighter share than one building.
        return cls.objects.first() or cls(pk=1, tolerance_pct=10.0)
