import django.core.validators
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("events", "0001_initial"),
        ("metering", "0001_initial"),
        ("portfolio", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Fit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method", models.CharField(choices=[("mbcrf", "MBCRF"), ("mbcrt", "mbCRT")], max_length=20)),
                ("minutes", models.PositiveSmallIntegerField()),
                ("blob", models.BinaryField(default=bytes)),
                ("reason", models.TextField(blank=True)),
                ("variations", models.JSONField(default=list)),
                ("evidence", models.JSONField(null=True)),
                ("learnt_until", models.DateTimeField()),
                ("fitted_at", models.DateTimeField()),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advice_fit",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Preferences",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "goal",
                    models.CharField(
                        choices=[
                            ("target", "Meet the call's target with the least discomfort"),
                            ("most", "Shed as much as the limits allow"),
                        ],
                        default="target",
                        max_length=20,
                    ),
                ),
                (
                    "yardstick",
                    models.CharField(
                        choices=[
                            ("best_estimate", "Our best estimate of the load without the event"),
                            ("programme", "The programme's baseline, which is what is paid on"),
                        ],
                        default="best_estimate",
                        max_length=20,
                    ),
                ),
                (
                    "comfort_weight",
                    models.FloatField(
                        default=0.0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100000),
                        ],
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[("mbcrf", "MBCRF"), ("mbcrt", "mbCRT")], default="mbcrf", max_length=20
                    ),
                ),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advice_preferences",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TrialDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("moves", models.JSONField()),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="trial_days",
                        to="portfolio.building",
                    ),
                ),
                (
                    "exclusion",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="trial_day",
                        to="metering.exclusion",
                    ),
                ),
            ],
            options={
                "ordering": ["day"],
            },
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "purpose",
                    models.CharField(
                        choices=[("event", "Event"), ("what_if", "What if"), ("day", "Day plan")],
                        max_length=20,
                    ),
                ),
                ("event_version", models.PositiveIntegerField(null=True)),
                ("is_called_off", models.BooleanField(default=False)),
                ("ramp_start", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("recovery_end", models.DateTimeField()),
                ("target_kw", models.FloatField(null=True)),
                ("comfort_weight", models.FloatField(default=0.0)),
                ("least_kw", models.FloatField(null=True)),
                ("most_kw", models.FloatField(null=True)),
                ("asked_at", models.DateTimeField()),
                ("made_at", models.DateTimeField(null=True)),
                ("reason", models.TextField(blank=True)),
                ("has_stale_readings", models.BooleanField(default=False)),
                ("figures_json", models.JSONField(null=True)),
                ("curve", models.JSONField(default=list)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advice_plans",
                        to="portfolio.building",
                    ),
                ),
                (
                    "call",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advice_plan",
                        to="events.call",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [models.Index(fields=["recovery_end"], name="advice_plan_recover_967447_idx")],
            },
        ),
        migrations.CreateModel(
            name="Recommendation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("phase", models.CharField(max_length=20)),
                ("made_at", models.DateTimeField()),
                ("set_points", models.JSONField()),
                ("predicted_kw", models.FloatField(null=True)),
                ("has_stale_readings", models.BooleanField(default=False)),
                ("applied", models.JSONField(default=dict)),
                ("metered_kw", models.FloatField(null=True)),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recommendations",
                        to="portfolio.building",
                    ),
                ),
                (
                    "call",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recommendations",
                        to="events.call",
                    ),
                ),
            ],
            options={
                "ordering": ["start", "pk"],
                "indexes": [models.Index(fields=["building", "end"], name="advice_reco_buildin_acb9b0_idx")],
            },
        ),
        migrations.CreateModel(
            name="Strategy",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("stages", models.JSONField()),
                (
                    "release_minutes",
                    models.PositiveSmallIntegerField(
                        default=0, validators=[django.core.validators.MaxValueValidator(240)]
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="strategies",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["name", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("building", "name"), name="one_strategy_per_name")
                ],
            },
        ),
    ]
