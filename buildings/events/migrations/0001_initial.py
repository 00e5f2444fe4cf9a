import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.packing


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("baselines", "0001_initial"),
        ("metering", "0001_initial"),
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Event",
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
                        choices=[("regular", "Regular"), ("test", "Test"), ("voluntary", "Voluntary")],
                        default="regular",
                        max_length=20,
                    ),
                ),
                ("timezone", models.CharField(max_length=64)),
                ("day", models.DateField()),
                ("baseline_timezone", models.CharField(blank=True, max_length=64)),
                ("notified_at", models.DateTimeField()),
                ("ramp_start", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("recovery_end", models.DateTimeField()),
                ("target_kw", models.FloatField()),
                ("confidence_pct", models.PositiveSmallIntegerField(default=90)),
                ("firm_kw", models.FloatField(null=True)),
                ("energy_per_kwh", models.DecimalField(decimal_places=5, max_digits=12, null=True)),
                ("note", models.CharField(blank=True, max_length=500)),
                ("only_building_ids", models.JSONField(editable=False, null=True)),
                ("terms_number", models.PositiveIntegerField()),
                ("terms_json", models.JSONField()),
                ("is_recorded", models.BooleanField(default=False)),
                ("version", models.PositiveIntegerField(default=1)),
                ("created_at", models.DateTimeField()),
                ("cancelled_at", models.DateTimeField(null=True)),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="portfolio.programme",
                    ),
                ),
            ],
            options={
                "ordering": ["-start", "-pk"],
            },
        ),
        migrations.CreateModel(
            name="Call",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("called", "No answer yet"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("released", "Released"),
                        ],
                        max_length=20,
                    ),
                ),
                ("target_kw", models.FloatField()),
                ("expected_kw", models.FloatField(null=True)),
                ("called_at", models.DateTimeField(null=True)),
                ("asked_again_at", models.DateTimeField(null=True)),
                ("answered_at", models.DateTimeField(null=True)),
                ("reason", models.CharField(blank=True, max_length=300)),
                ("metered_kw", buildings.packing.PackedArrayField(default=list, editable=False)),
                (
                    "answered_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "baseline",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="baselines.storedbaseline",
                    ),
                ),
                (
                    "best_estimate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="baselines.storedbaseline",
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calls",
                        to="portfolio.building",
                    ),
                ),
                ("exclusions", models.ManyToManyField(related_name="+", to="metering.exclusion")),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="calls", to="events.event"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="LogEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("text", models.TextField()),
                ("made_at", models.DateTimeField()),
                (
                    "building",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.building",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="log", to="events.event"
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["recovery_end"], name="events_even_recover_f5508a_idx"),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))), name="event_ends_after_start"
            ),
        ),
        migrations.AddConstraint(
            model_name="call",
            constraint=models.UniqueConstraint(fields=("event", "building"), name="one_call_a_building"),
        ),
    ]
