import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.packing


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "currency",
                    models.CharField(
                        help_text="Such as USD, EUR or GBP.",
                        max_length=3,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{3}\\Z", "Enter a code of three letters, such as USD or EUR."
                            )
                        ],
                    ),
                ),
                (
                    "standard_price_per_kwh",
                    models.FloatField(
                        blank=True,
                        help_text="For times that no period or file covers. Left blank, they have no price.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-1000000.0),
                            django.core.validators.MaxValueValidator(1000000.0),
                        ],
                        verbose_name="standard price per kWh",
                    ),
                ),
                (
                    "holidays_as_sundays",
                    models.BooleanField(default=False, verbose_name="price public holidays as Sundays"),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Supply",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="supply",
                        to="portfolio.building",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="supplies",
                        to="tariffs.tariff",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PriceFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255)),
                ("uploaded_at", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("start_minutes", buildings.packing.PackedArrayField(editable=False)),
                ("minutes", buildings.packing.PackedArrayField(editable=False)),
                ("prices_per_kwh", buildings.packing.PackedArrayField(editable=False)),
                ("notes", models.JSONField(default=list)),
                (
                    "uploaded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="tariffs.tariff"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Period",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=60)),
                ("months", models.JSONField()),
                ("weekdays", models.JSONField()),
                ("start", models.TimeField()),
                ("end", models.TimeField()),
                (
                    "price_per_kwh",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000.0),
                            django.core.validators.MaxValueValidator(1000000.0),
                        ],
                        verbose_name="price per kWh",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="periods",
                        to="tariffs.tariff",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
    ]
