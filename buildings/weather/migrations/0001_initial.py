import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import buildings.outbound.secrets
import buildings.packing
import buildings.weather.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Pause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "feed",
                    models.CharField(
                        choices=[("forecast", "Forecasts"), ("archive", "History")],
                        max_length=10,
                        unique=True,
                    ),
                ),
                ("until", models.DateTimeField()),
                ("failure_count", models.PositiveIntegerField()),
                ("reason", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Usage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
                ("calls", models.FloatField()),
            ],
        ),
        migrations.CreateModel(
            name="WeatherSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("enabled", models.BooleanField(default=False, verbose_name="fetch weather")),
                (
                    "forecast_url",
                    models.CharField(
                        blank=True,
                        help_text="https://customer-api.open-meteo.com with a subscription, or that of your own server.",
                        max_length=200,
                        validators=[buildings.weather.models.validate_base_address],
                        verbose_name="address for forecasts",
                    ),
                ),
                (
                    "archive_url",
                    models.CharField(
                        blank=True,
                        help_text="https://customer-archive-api.open-meteo.com. Without one, history reaches back 92 days.",
                        max_length=200,
                        validators=[buildings.weather.models.validate_base_address],
                        verbose_name="address for history",
                    ),
                ),
                (
                    "api_key",
                    buildings.outbound.secrets.SecretField(
                        blank=True, default=buildings.outbound.secrets.Secret, editable=False
                    ),
                ),
                (
                    "weather_models",
                    models.CharField(
                        blank=True,
                        help_text="Leave empty for the best local blend. Your own server may need one named.",
                        max_length=60,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[a-z0-9_]+\\Z", "Give the name of one model, such as ecmwf_ifs025."
                            )
                        ],
                        verbose_name="models",
                    ),
                ),
                (
                    "daily_calls",
                    models.PositiveIntegerField(
                        default=9600,
                        help_text="A forecast for one place is one call. With many buildings, they are refreshed less often.",
                        validators=[
                            django.core.validators.MinValueValidator(100),
                            django.core.validators.MaxValueValidator(10000000),
                        ],
                        verbose_name="calls a day, at most",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Issue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issued_at", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("temp_c", buildings.packing.PackedArrayField(editable=False)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="weather_issues",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="PastForecast",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("issued_at", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("temp_c", buildings.packing.PackedArrayField(editable=False)),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="past_forecasts",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("building", "start"), name="one_past_forecast_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="Subscription",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "feed",
                    models.CharField(
                        choices=[("forecast", "Forecasts"), ("archive", "History")], max_length=10
                    ),
                ),
                ("latitude", models.FloatField()),
                ("longitude", models.FloatField()),
                ("due_at", models.DateTimeField()),
                ("ask_alone", models.BooleanField(default=False)),
                ("first_day", models.DateField(null=True)),
                ("last_day", models.DateField(null=True)),
                ("succeeded_at", models.DateTimeField(null=True)),
                ("failed_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="weather_subscriptions",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("building", "feed"), name="one_subscription_per_feed")
                ],
            },
        ),
    ]
