import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.forecasts.models.fields
import buildings.packing
import forecasting.trust.tally


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("metering", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ApplianceCheck",
            fields=[
                (
                    "meter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="last_check",
                        serialize=False,
                        to="metering.meter",
                    ),
                ),
                ("checked_at", models.DateTimeField()),
                ("condition", models.CharField(max_length=40)),
                ("detail", models.TextField(blank=True)),
                ("cure", models.TextField(blank=True)),
                ("usual_kw", models.FloatField()),
            ],
        ),
        migrations.CreateModel(
            name="PortfolioModel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=120, unique=True)),
                ("blob", models.BinaryField()),
                ("meter_days", models.PositiveIntegerField()),
                ("fitted_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Pin",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("model", models.CharField(blank=True, max_length=40)),
                ("reason", models.CharField(max_length=500)),
                ("made_at", models.DateTimeField()),
                (
                    "made_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="pins", to="metering.meter"
                    ),
                ),
            ],
            options={
                "ordering": ["-made_at", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Selection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "trigger",
                    models.CharField(
                        choices=[("asked", "Staff asked"), ("drift", "Drift"), ("routine", "Routine")],
                        max_length=10,
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("day_count", models.PositiveSmallIntegerField()),
                ("model", models.CharField(max_length=40)),
                ("reason", models.TextField()),
                ("entries", models.JSONField(default=list)),
                ("withdrawn", models.JSONField(default=dict)),
                ("settings", models.JSONField(default=dict)),
                ("tuning_report", models.JSONField(null=True)),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="selections",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "ordering": ["-made_at", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Trust",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "served",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                (
                    "persistence",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                (
                    "modelled",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                ("judged_at", models.DateTimeField()),
                ("day_count", models.PositiveSmallIntegerField(default=0)),
                ("recent_mae_kw", models.FloatField(null=True)),
                ("usual_mae_kw", models.FloatField(null=True)),
                ("drifting_since", models.DateTimeField(null=True)),
                (
                    "hour_served",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                (
                    "hour_persistence",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                ("model", models.CharField(max_length=40)),
                ("is_pinned", models.BooleanField(default=False)),
                ("model_version", models.CharField(max_length=120)),
                ("weather", models.CharField(max_length=20)),
                ("selection_due_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "selection_trigger",
                    models.CharField(
                        choices=[("asked", "Staff asked"), ("drift", "Drift"), ("routine", "Routine")],
                        default="routine",
                        max_length=10,
                    ),
                ),
                (
                    "meter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="trust", to="metering.meter"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DayScore",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "served",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                (
                    "persistence",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                (
                    "modelled",
                    buildings.forecasts.models.fields.TallyField(
                        default=forecasting.trust.tally.Tally, editable=False
                    ),
                ),
                ("day", models.DateField()),
                ("hour_ahead", models.BooleanField(default=False)),
                ("origin", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("model_version", models.CharField(max_length=120)),
                ("checksum", models.BigIntegerField()),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scores",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "ordering": ["day"],
                "constraints": [
                    models.UniqueConstraint(fields=("meter", "day", "hour_ahead"), name="one_score_a_day")
                ],
            },
        ),
        migrations.CreateModel(
            name="FallbackPeriod",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("reason", models.CharField(max_length=40)),
                ("detail", models.TextField()),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(null=True)),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fallback_periods",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "ordering": ["-started_at"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ended_at", None)), fields=("meter",), name="one_open_fallback"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="FittedModel",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=120)),
                ("blob", models.BinaryField()),
                ("fitted_at", models.DateTimeField()),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="fitted_models",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("meter", "key"), name="one_fitted_model_per_key")
                ],
            },
        ),
        migrations.CreateModel(
            name="ForecastRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("origin", models.DateTimeField()),
                ("at_gate", models.BooleanField(default=False)),
                ("hour_ahead", models.BooleanField(default=False)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("kw", buildings.packing.PackedArrayField(editable=False)),
                ("p10_kw", buildings.packing.PackedArrayField(editable=False)),
                ("p90_kw", buildings.packing.PackedArrayField(editable=False)),
                ("model", models.CharField(max_length=40)),
                ("model_version", models.CharField(max_length=120)),
                ("fences", models.JSONField(null=True)),
                ("fallback_reason", models.CharField(blank=True, max_length=40)),
                ("weather", models.CharField(default="recent", max_length=20)),
                ("made_at", models.DateTimeField()),
                ("persistence_kw", buildings.packing.PackedArrayField(default=list, editable=False)),
                ("shadow_kw", buildings.packing.PackedArrayField(default=list, editable=False)),
                ("shadow_version", models.CharField(blank=True, default="", max_length=120)),
                ("drivers", models.JSONField(default=list)),
                ("drivers_kw", buildings.packing.PackedArrayField(default=list, editable=False)),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="forecasts",
                        to="metering.meter",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("meter", "origin", "at_gate", "start", "hour_ahead"),
                        name="one_run_per_origin",
                    )
                ],
            },
        ),
    ]
