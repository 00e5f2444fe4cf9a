import datetime

import django.contrib.auth.validators
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import buildings.portfolio.models.resources
import buildings.portfolio.validators


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "username",
                    models.CharField(
                        max_length=150,
                        unique=True,
                        validators=[django.contrib.auth.validators.UnicodeUsernameValidator()],
                    ),
                ),
                ("full_name", models.CharField(blank=True, max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "role",
                    models.CharField(
                        choices=[("admin", "Admin"), ("staff", "Staff"), ("owner", "Owner")],
                        default="owner",
                        max_length=10,
                    ),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="may sign in")),
            ],
            options={
                "ordering": ["username"],
            },
        ),
        migrations.CreateModel(
            name="PortfolioSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tolerance_kw",
                    models.FloatField(
                        default=2.0,
                        help_text="A deviation counts only when it passes both tolerances.",
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="tolerance, kW",
                    ),
                ),
                (
                    "tolerance_pct",
                    models.FloatField(
                        default=20.0,
                        validators=[
                            buildings.portfolio.validators.validate_amount,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tolerance, %",
                    ),
                ),
                (
                    "duration_minutes",
                    models.PositiveIntegerField(
                        default=180,
                        help_text="How long a deviation must last to raise an alert.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="duration, minutes",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Programme",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100, unique=True)),
                (
                    "timezone",
                    models.CharField(
                        blank=True,
                        help_text="Leave empty to use each building's own days and clock.",
                        max_length=64,
                        validators=[buildings.portfolio.validators.validate_timezone],
                        verbose_name="time zone",
                    ),
                ),
                (
                    "interval_minutes",
                    models.PositiveSmallIntegerField(
                        choices=[(15, "15 minutes"), (30, "30 minutes"), (60, "1 hour")],
                        default=60,
                        verbose_name="interval",
                    ),
                ),
                ("gate_time", models.TimeField(default=datetime.time(10, 0), verbose_name="gate closure")),
                (
                    "gate_days_before",
                    models.PositiveSmallIntegerField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(6),
                        ],
                        verbose_name="days before",
                    ),
                ),
                (
                    "call_minutes",
                    models.PositiveIntegerField(
                        default=60,
                        help_text="A battery or generator is scheduled at the power that it can average for this long.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="length of a call, minutes",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="RequestCount",
            fields=[
                ("caller", models.CharField(max_length=80, primary_key=True, serialize=False)),
                ("minute", models.BigIntegerField(db_index=True)),
                ("total", models.BigIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="Building",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "tolerance_kw",
                    models.FloatField(
                        default=2.0,
                        help_text="A deviation counts only when it passes both tolerances.",
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="tolerance, kW",
                    ),
                ),
                (
                    "tolerance_pct",
                    models.FloatField(
                        default=20.0,
                        validators=[
                            buildings.portfolio.validators.validate_amount,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="tolerance, %",
                    ),
                ),
                (
                    "duration_minutes",
                    models.PositiveIntegerField(
                        default=180,
                        help_text="How long a deviation must last to raise an alert.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="duration, minutes",
                    ),
                ),
                (
                    "site",
                    models.CharField(
                        help_text="Short and stable: it names the building in files, addresses and commands.",
                        max_length=80,
                        unique=True,
                        validators=[buildings.portfolio.validators.validate_site],
                        verbose_name="site id",
                    ),
                ),
                (
                    "meter_id",
                    models.CharField(
                        blank=True,
                        help_text="Such as an MPAN or NMI. It finds the building's readings in a file of many meters.",
                        max_length=80,
                        verbose_name="meter id",
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "timezone",
                    models.CharField(
                        max_length=64,
                        validators=[buildings.portfolio.validators.validate_timezone],
                        verbose_name="time zone",
                    ),
                ),
                (
                    "country",
                    models.CharField(
                        blank=True,
                        help_text="ISO code, such as US or GB. It sets the public holidays.",
                        max_length=3,
                    ),
                ),
                (
                    "subdivision",
                    models.CharField(
                        blank=True,
                        help_text="Such as CA or ENG.",
                        max_length=40,
                        verbose_name="state or region",
                    ),
                ),
                ("use", models.CharField(blank=True, max_length=100)),
                (
                    "latitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                    ),
                ),
                (
                    "longitude",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                    ),
                ),
                (
                    "silent_after_minutes",
                    models.PositiveIntegerField(
                        default=120,
                        help_text="How long a reading may be overdue. Raise it if readings come in daily batches.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="silent after, minutes",
                    ),
                ),
                (
                    "simulated",
                    models.BooleanField(
                        default=False, help_text="Pages then label its figures as simulated."
                    ),
                ),
                ("historic_until", models.DateTimeField(editable=False, null=True)),
                ("archived_at", models.DateTimeField(editable=False, null=True)),
                ("brought_back_at", models.DateTimeField(editable=False, null=True)),
            ],
            options={
                "ordering": ["name", "site"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("meter_id", ""), _negated=True),
                        fields=("meter_id",),
                        name="one_building_per_meter_id",
                        violation_error_message="Another building has this meter id.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="ApiToken",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
                ("prefix", models.CharField(max_length=12)),
                ("digest", models.CharField(max_length=64, unique=True)),
                (
                    "scope",
                    models.CharField(
                        choices=[
                            ("full", "Do all that its person may"),
                            ("read", "Only read"),
                            ("readings", "Only send one building's readings"),
                        ],
                        default="full",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField(null=True)),
                ("revoked_at", models.DateTimeField(null=True)),
                ("used_at", models.DateTimeField(null=True)),
                ("used_from", models.CharField(blank=True, default="", max_length=50)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["-created_at", "-pk"],
            },
        ),
        migrations.AddField(
            model_name="user",
            name="buildings",
            field=models.ManyToManyField(
                blank=True,
                help_text="What an owner sees. Staff see everything.",
                related_name="owners",
                to="portfolio.building",
            ),
        ),
        migrations.CreateModel(
            name="ComfortSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "keeps_pmv",
                    models.BooleanField(
                        default=False,
                        help_text="Narrows each zone's limits to the temperatures at which nine people in ten are content.",
                        verbose_name="keep PMV within ±0.5",
                    ),
                ),
                (
                    "clothing_clo",
                    models.FloatField(
                        default=0.5,
                        help_text="0.5 for light summer clothes, 1 for a suit.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(2),
                        ],
                        verbose_name="clothing, clo",
                    ),
                ),
                (
                    "activity_met",
                    models.FloatField(
                        default=1.2,
                        help_text="1.2 at a desk, 1.6 on one's feet in a shop.",
                        validators=[
                            django.core.validators.MinValueValidator(0.8),
                            django.core.validators.MaxValueValidator(4),
                        ],
                        verbose_name="activity, met",
                    ),
                ),
                (
                    "air_speed_ms",
                    models.FloatField(
                        default=0.2,
                        help_text="Past the body, so it includes people's own movement.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                        verbose_name="air speed, m/s",
                    ),
                ),
                (
                    "humidity_pct",
                    models.FloatField(
                        default=50.0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="indoor humidity, %",
                    ),
                ),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="comfort",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Resource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("generator", "Generator"),
                            ("battery", "Battery"),
                            ("flexible_load", "Flexible load"),
                            ("firm_service_level", "Firm service level"),
                            ("appliances", "Appliances"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "rated_kw",
                    models.FloatField(
                        blank=True,
                        help_text="Leave empty for a generator that covers the whole load.",
                        null=True,
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="rated power, kW",
                    ),
                ),
                (
                    "longest_run_minutes",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="longest run, minutes",
                    ),
                ),
                (
                    "stored_kwh",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="stored energy, kWh",
                    ),
                ),
                (
                    "share_pct",
                    models.FloatField(
                        default=100.0,
                        validators=[
                            buildings.portfolio.validators.validate_amount,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share that can be shed, %",
                    ),
                ),
                (
                    "floor_kw",
                    models.FloatField(
                        default=0.0,
                        help_text="Flexible load that must stay on.",
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="floor, kW",
                    ),
                ),
                (
                    "level_kw",
                    models.FloatField(
                        blank=True,
                        help_text="The load that the building will come down to.",
                        null=True,
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="service level, kW",
                    ),
                ),
                (
                    "apart_from_flexible",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise they are taken to be part of it, and the same kW count only once.",
                        verbose_name="the appliances are no part of the building's flexible load",
                    ),
                ),
                (
                    "weekdays",
                    models.JSONField(
                        default=buildings.portfolio.models.resources.every_weekday,
                        validators=[buildings.portfolio.models.resources.validate_weekdays],
                        verbose_name="days",
                    ),
                ),
                ("available_from", models.TimeField(default=datetime.time(0, 0))),
                (
                    "available_until",
                    models.TimeField(
                        default=datetime.time(0, 0),
                        help_text="On the building's clock. The same time twice means all day.",
                    ),
                ),
                (
                    "rest_hours",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(744)],
                        verbose_name="rest between calls, hours",
                    ),
                ),
                (
                    "most_calls_a_month",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="most calls a month",
                    ),
                ),
                ("reviewed_at", models.DateTimeField(editable=False, null=True)),
                ("retired_at", models.DateTimeField(editable=False, null=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="resources",
                        to="portfolio.building",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="resources",
                        to="portfolio.programme",
                    ),
                ),
                (
                    "reviewed_by",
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
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("note", models.CharField(blank=True, max_length=200)),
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
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outages",
                        to="portfolio.resource",
                    ),
                ),
            ],
            options={
                "ordering": ["-start"],
            },
        ),
        migrations.CreateModel(
            name="Zone",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "column",
                    models.CharField(
                        max_length=100,
                        validators=[buildings.portfolio.validators.validate_column],
                        verbose_name="column in files",
                    ),
                ),
                (
                    "low_c",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-50),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="coolest, °C",
                    ),
                ),
                (
                    "high_c",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-50),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="warmest, °C",
                    ),
                ),
                (
                    "priority",
                    models.FloatField(
                        default=1.0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="zones",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Appliance",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("fridge", "Fridge"),
                            ("freezer", "Freezer"),
                            ("cold_room", "Cold room"),
                            ("hvac", "HVAC"),
                            ("dishwasher", "Dishwasher"),
                            ("glasswasher", "Glasswasher"),
                            ("washing_machine", "Washing machine"),
                            ("dryer", "Dryer"),
                            ("water_heater", "Water heater"),
                            ("water_cooler", "Water cooler"),
                            ("ice_maker", "Ice maker"),
                            ("ev_charger", "EV charger"),
                            ("pump", "Pump"),
                            ("lighting", "Lighting"),
                            ("extractor", "Extractor"),
                            ("blast_chiller", "Blast chiller"),
                            ("oven", "Oven"),
                            ("hob", "Hob"),
                            ("grill", "Grill"),
                            ("fryer", "Fryer"),
                            ("microwave", "Microwave"),
                            ("kettle", "Kettle"),
                            ("coffee_machine", "Coffee machine"),
                            ("other", "Other"),
                        ],
                        default="other",
                        max_length=20,
                    ),
                ),
                (
                    "rated_kw",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[buildings.portfolio.validators.validate_amount],
                        verbose_name="rated power, kW",
                    ),
                ),
                (
                    "flexibility",
                    models.CharField(
                        choices=[
                            ("neither", "Not flexible"),
                            ("shiftable", "Shiftable in time"),
                            ("reducible", "Reducible in power"),
                            ("both", "Shiftable and reducible"),
                        ],
                        default="neither",
                        max_length=20,
                    ),
                ),
                (
                    "longest_off_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="How long it may be paused, or its start put off.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="longest off time, minutes",
                    ),
                ),
                (
                    "reducible_pct",
                    models.FloatField(
                        default=0.0,
                        validators=[
                            buildings.portfolio.validators.validate_amount,
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="share that can be reduced, %",
                    ),
                ),
                (
                    "longest_reduced_minutes",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Leave empty for a whole event.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="longest time turned down, minutes",
                    ),
                ),
                (
                    "rest_minutes",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(10080)],
                        verbose_name="rest between calls, minutes",
                    ),
                ),
                (
                    "rebound_pct",
                    models.FloatField(
                        default=0.0,
                        validators=[
                            buildings.portfolio.validators.validate_amount,
                            django.core.validators.MaxValueValidator(200),
                        ],
                        verbose_name="energy that comes back, %",
                    ),
                ),
                (
                    "recovery_minutes",
                    models.PositiveSmallIntegerField(
                        default=60,
                        help_text="The energy comes back over this time: one wash, or cooling down again.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                        verbose_name="time to catch up, minutes",
                    ),
                ),
                (
                    "latest_finish",
                    models.TimeField(
                        blank=True,
                        help_text="On the building's clock. It must have caught up by then.",
                        null=True,
                    ),
                ),
                (
                    "forecast_model",
                    models.CharField(
                        choices=[
                            ("forest", "forest"),
                            ("xgboost", "xgboost"),
                            ("catboost", "catboost"),
                            ("lstm", "lstm"),
                            ("persistence", "persistence"),
                        ],
                        default="forest",
                        help_text="Forest suits most. XGBoost, CatBoost and the LSTM are optional extras, and slower.",
                        max_length=20,
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="appliances",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
                "constraints": [
                    models.UniqueConstraint(fields=("building", "name"), name="one_appliance_per_name")
                ],
            },
        ),
        migrations.CreateModel(
            name="Control",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "column",
                    models.CharField(
                        max_length=100,
                        validators=[buildings.portfolio.validators.validate_column],
                        verbose_name="column in files",
                    ),
                ),
                ("unit", models.CharField(blank=True, max_length=20)),
                (
                    "low",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000.0),
                            django.core.validators.MaxValueValidator(1000000000.0),
                        ],
                        verbose_name="lowest",
                    ),
                ),
                (
                    "high",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-1000000000.0),
                            django.core.validators.MaxValueValidator(1000000000.0),
                        ],
                        verbose_name="highest",
                    ),
                ),
                (
                    "largest_step",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[buildings.portfolio.validators.validate_positive],
                        verbose_name="largest step in 5 minutes",
                    ),
                ),
                (
                    "discomfort_per_unit",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000.0),
                        ],
                        verbose_name="discomfort per unit, °C",
                    ),
                ),
                (
                    "sets_zones",
                    models.BooleanField(default=False, verbose_name="sets the zones' temperature"),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="controls",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("building", "name"), name="one_control_per_name"),
                    models.CheckConstraint(
                        condition=models.Q(("high__gt", models.F("low"))), name="control_has_room"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="IdempotencyKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=255)),
                ("fingerprint", models.CharField(max_length=64)),
                ("made_id", models.BigIntegerField(null=True)),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("user", "key"), name="one_request_a_key")],
            },
        ),
        migrations.AddConstraint(
            model_name="resource",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind", "appliances"), ("retired_at", None)),
                fields=("building",),
                name="one_appliances_resource",
                violation_error_message="The building's appliances are a resource already.",
            ),
        ),
        migrations.AddConstraint(
            model_name="outage",
            constraint=models.CheckConstraint(
                condition=models.Q(("end__gt", models.F("start"))),
                name="outage_ends_after_start",
                violation_error_message="The end must come after the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="zone",
            constraint=models.UniqueConstraint(fields=("building", "name"), name="one_zone_per_name"),
        ),
        migrations.AddConstraint(
            model_name="zone",
            constraint=models.CheckConstraint(
                condition=models.Q(("high_c__gt", models.F("low_c"))), name="zone_has_room"
            ),
        ),
    ]
