from django.db import models

from buildings.metering.models import Meter


class FittedModel(models.Model):
    """A cache that every worker can reach. Whatever is missing or unreadable is fitted again."""

    meter = models.ForeignKey(Meter, models.CASCADE, related_name="fitted_models", db_index=False)
    key = models.CharField(max_length=120)
    blob = models.BinaryField()
    fitted_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "key"], name="one_fitted_model_per_key")]

    def __str__(self) -> str:
        return self.key


class PortfolioModel(models.Model):
    """A fit across many buildings. Like FittedModel, it is only a cache."""

    key = models.CharField(max_length=120, unique=True)
    blob = models.BinaryField()
    meter_days = models.PositiveIntegerField()  # What the portfolio spanned when it was fitted.
    fitted_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.key
