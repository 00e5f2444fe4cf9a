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
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("source", models.CharField(max_length=255)),
                ("reading_count", models.PositiveIntegerField()),
                ("imported_at", models.DateTimeField()),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="imports",
                        to="portfolio.building",
                    ),
                ),
                (
                    "imported_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Meter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("total", "Total load"),
                            ("flexible", "Flexible load"),
                            ("temperature", "Outdoor temperature"),
                            ("humidity", "Relative humidity"),
                            ("solar", "Solar irradiance"),
                            ("wind", "Wind speed"),
                            ("appliance", "Appliance"),
                            ("control", "Control"),
                            ("zone", "Zone"),
                        ],
                        max_length=20,
                    ),
                ),
                ("readings_start", models.DateTimeField(null=True)),
                ("readings_end", models.DateTimeField(null=True)),
                ("minutes", models.PositiveSmallIntegerField(null=True)),
                ("is_estimate", models.BooleanField(default=False)),
                ("withdrawal_count", models.PositiveIntegerField(default=0)),
                (
                    "appliance",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meter",
                        to="portfolio.appliance",
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meters",
                        to="portfolio.building",
                    ),
                ),
                (
                    "control",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meter",
                        to="portfolio.control",
                    ),
                ),
                (
                    "zone",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="meter",
                        to="portfolio.zone",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="LateArrival",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("arrived_at", models.DateTimeField()),
                ("first_gate_at", models.DateTimeField()),
                ("last_gate_at", models.DateTimeField(db_index=True)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("replaced", buildings.packing.PackedArrayField(editable=False)),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="late_arrivals",
                        to="metering.meter",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReadingBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("first_minute", models.PositiveSmallIntegerField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("values", buildings.packing.PackedArrayField(editable=False)),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="blocks",
                        to="metering.import",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="blocks",
                        to="metering.meter",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SampleBlock",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("packed", models.BinaryField()),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sample_blocks",
                        to="metering.import",
                    ),
                ),
                (
                    "meter",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sample_blocks",
                        to="metering.meter",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StoredComfortTable",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("clothing_clo", models.FloatField()),
                ("activity_met", models.FloatField()),
                ("air_speed_ms", models.FloatField()),
                ("humidity_pct", models.FloatField()),
                ("table", models.JSONField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("clothing_clo", "activity_met", "air_speed_ms", "humidity_pct"),
                        name="one_table_per_conditions",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Exclusion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("closure", "Closure"),
                            ("outage", "Outage"),
                            ("ramp", "Ramp to an event"),
                            ("event", "Event"),
                            ("recovery", "Recovery from an event"),
                        ],
                        max_length=20,
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("note", models.CharField(blank=True, max_length=200)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="exclusions",
                        to="portfolio.building",
                    ),
                ),
                (
                    "declared_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-start"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("end__gt", models.F("start"))),
                        name="exclusion_ends_after_start",
                        violation_error_message="The end must come after the start.",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="meter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("appliance", None), ("control", None), ("zone", None)),
                fields=("building", "kind", "is_estimate"),
                name="one_meter_per_kind",
            ),
        ),
        migrations.AddIndex(
            model_name="readingblock",
            index=models.Index(fields=["meter", "day"], name="metering_re_meter_i_a40164_idx"),
        ),
        migrations.AddIndex(
            model_name="sampleblock",
            index=models.Index(fields=["meter", "day"], name="metering_sa_meter_i_161024_idx"),
        ),
    ]
