from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models

from buildings.outbound.addresses import validate_web_address
from buildings.outbound.secrets import SecretField
from buildings.packing import PackedArrayField
from buildings.portfolio.models import Building
from forecasting.series.grid import Grid
from forecasting.series.intervals import IntervalSeries


class Feed(models.TextChoices):
    """The service's two endpoints. A plan may include one and not the other, so each fails on its own."""

    FORECAST = "forecast", "Forecasts"
    ARCHIVE = "archive", "History"


def validate_base_address(address: str) -> None:
    validate_web_address(address)
    if "?" in address or "#" in address or "@" in urlsplit(address).netloc:
        raise ValidationError("Give the address alone, with no ?, # or sign-in. The key has its own field.")


class WeatherSettings(models.Model):
    """The one row that says whether and where to ask. No address is preset, so nothing is asked unbidden."""

    enabled = models.BooleanField("fetch weather", default=False)
    forecast_url = models.CharField(
        "address for forecasts",
        max_length=200,
        blank=True,
        validators=[validate_base_address],
        help_text="https://customer-api.open-meteo.com with a subscription, or that of your own server.",
    )
    archive_url = models.CharField(
        "address for history",
        max_length=200,
        blank=True,
        validators=[validate_base_address],
        help_text="https://customer-archive-api.open-meteo.com. Without one, history reaches back 92 days.",
    )
    api_key = SecretField()
    weather_models = models.CharField(
        "models",
        max_length=60,
        blank=True,
        validators=[RegexValidator(r"\A[a-z0-9_]+\Z", "Give the name of one model, such as ecmwf_ifs025.")],
        help_text="Leave empty for the best local blend. Your own server may need one named.",
    )
    daily_calls = models.PositiveIntegerField(
        "calls a day, at most",
        default=9600,  # The free hosts' 300,000 a month.
        validators=[MinValueValidator(100), MaxValueValidator(10_000_000)],
        help_text="A forecast for one place is one call. With many buildings, they are refreshed less often.",
    )

    def __str__(self) -> str:
        return "Weather settings"

    @classmethod
    def current(cls) -> "WeatherSettings":
        return cls.objects.first() or cls(pk=1)

    def url_of(self, feed: str) -> str:
        """Return the feed's endpoint, or nothing if it has no address."""
        base = (self.forecast_url if feed == Feed.FORECAST else self.archive_url).rstrip("/")
        return base and f"{base.removesuffix(f'/v1/{feed}')}/v1/{feed}"


class Pause(models.Model):
    """A feed is failing for every building, and is left alone until then."""

    feed = models.CharField(max_length=10, choices=Feed, unique=True)
    until = models.DateTimeField()
    failure_count = models.PositiveIntegerField()  # In a row.
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason


class Usage(models.Model):
    """One request of the last day, in the calls that the service counts it as."""

    at = models.DateTimeField(db_index=True)
    calls = models.FloatField()

    def __str__(self) -> str:
        return f"{self.calls:g} calls at {self.at}"


class Subscription(models.Model):
    """How one feed stands for one building."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="weather_subscriptions")
    feed = models.CharField(max_length=10, choices=Feed)
    latitude = models.FloatField()  # The building's, when this began.
    longitude = models.FloatField()
    due_at = models.DateTimeField()
    ask_alone = models.BooleanField(default=False)  # Its batch was refused, perhaps because of this place.
    first_day = models.DateField(null=True)  # The UTC days that the archive has supplied.
    last_day = models.DateField(null=True)
    succeeded_at = models.DateTimeField(null=True)
    failed_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["building", "feed"], name="one_subscription_per_feed")]

    def __str__(self) -> str:
        return f"{self.get_feed_display()} for {self.building}"

    @property
    def is_failing(self) -> bool:
        return self.failed_at is not None and (
            self.succeeded_at is None or self.succeeded_at < self.failed_at
        )


class ForecastTemperatures(models.Model):
    """Hourly means, as they were forecast at one moment."""

    issued_at = models.DateTimeField()  # When it reached us.
    start = models.DateTimeField()
    temp_c = PackedArrayField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"Temperatures from {self.start}, as forecast at {self.issued_at}"

    @property
    def series(self) -> IntervalSeries:
        return IntervalSeries.on_grid(Grid(self.start, 60, len(self.temp_c)), self.temp_c)


class Issue(ForecastTemperatures):
    """A whole forecast. Only the last few days' are kept."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="weather_issues")


class PastForecast(ForecastTemperatures):
    """One local day, as forecast a day or two before. It is never rewritten."""

    building = models.ForeignKey(Building, models.CASCADE, related_name="past_forecasts", db_index=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["building", "start"], name="one_past_forecast_a_day")]
