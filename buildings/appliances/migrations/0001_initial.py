import django.db.models.deletion
from django.db import migrations, models

import buildings.packing


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("events", "0001_initial"),
        ("metering", "0001_initial"),
        ("portfolio", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Bookmark",
            fields=[
                (
                    "appliance",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="portfolio.appliance",
                    ),
                ),
                ("meter_number", models.BigIntegerField()),
                ("block_number", models.BigIntegerField()),
                ("readings_end", models.DateTimeField()),
                ("withdrawal_count", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Rhythm",
            fields=[
                (
                    "meter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="rhythm",
                        serialize=False,
                        to="metering.meter",
                    ),
                ),
                ("origin", models.DateTimeField()),
                ("made_at", models.DateTimeField()),
                ("profile", models.JSONField()),
                ("on_seconds", buildings.packing.PackedArrayField(default=list, editable=False)),
                ("on_kw", models.FloatField(null=True)),
                ("off_kw", models.FloatField(null=True)),
                ("choices", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="PausePlan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("event_end", models.DateTimeField()),
                ("target_kw", models.FloatField()),
                ("start", models.DateTimeField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("cut_kw", buildings.packing.PackedArrayField(editable=False)),
                ("rebound_kw", buildings.packing.PackedArrayField(editable=False)),
                ("lowest_kw", models.FloatField()),
                ("is_met", models.BooleanField()),
                ("statement", models.TextField()),
                ("left_out", models.JSONField(default=list)),
                (
                    "call",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pause_plan",
                        to="events.call",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Pause",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("depth", models.FloatField()),
                ("cut_kw", models.FloatField()),
                ("rebound_share", models.FloatField()),
                ("recovery_minutes", models.PositiveSmallIntegerField()),
                (
                    "appliance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="pauses",
                        to="portfolio.appliance",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pauses",
                        to="appliances.pauseplan",
                    ),
                ),
            ],
            options={
                "ordering": ["start", "end", "pk"],
            },
        ),
    ]
