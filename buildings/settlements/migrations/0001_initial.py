from decimal import Decimal

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("baselines", "0001_initial"),
        ("events", "0001_initial"),
        ("nominations", "0001_initial"),
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(null=True)),
                ("cause", models.JSONField()),
                ("can_wait", models.BooleanField(default=False)),
                (
                    "event",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="changes",
                        to="events.event",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.programme",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("is_current", models.BooleanField(default=True)),
                ("causes", models.JSONField(default=list)),
                ("currency", models.CharField(max_length=3)),
                ("made_at", models.DateTimeField()),
                ("checked_at", models.DateTimeField()),
                ("finalised_at", models.DateTimeField(null=True)),
                ("terms_number", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("regular", "Regular"), ("test", "Test"), ("voluntary", "Voluntary")],
                        max_length=20,
                    ),
                ),
                ("day", models.DateField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("is_cancelled", models.BooleanField(default=False)),
                ("declined_ids", models.JSONField(default=list)),
                ("measured_until", models.DateTimeField()),
                ("look_again_at", models.DateTimeField(null=True)),
                ("fingerprint", models.CharField(max_length=64)),
                ("intervals", models.JSONField(default=list)),
                ("delivered_kwh", models.FloatField(null=True)),
                ("paid_kwh", models.FloatField(default=0.0)),
                ("shortfall_kwh", models.FloatField(default=0.0)),
                ("factor", models.DecimalField(decimal_places=2, max_digits=3, null=True)),
                (
                    "energy_per_kwh",
                    models.DecimalField(decimal_places=8, default=Decimal("0"), max_digits=18),
                ),
                ("energy", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                ("penalty", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                (
                    "baseline",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="baselines.storedbaseline",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlements",
                        to="events.event",
                    ),
                ),
                (
                    "finalised_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["start", "version"],
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("intervals", models.JSONField(default=list)),
                ("missing", models.TextField(blank=True)),
                ("notes", models.JSONField(default=list)),
                ("committed_kwh", models.FloatField()),
                ("delivered_kwh", models.FloatField(null=True)),
                ("shortfall_kwh", models.FloatField()),
                ("performance", models.FloatField()),
                ("energy", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                ("penalty", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                (
                    "owner_share_pct",
                    models.DecimalField(decimal_places=6, default=Decimal("0"), max_digits=9),
                ),
                ("owner_energy", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                ("owner_penalty", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                ("rebound_kwh", models.FloatField(null=True)),
                ("best_kwh", models.FloatField(null=True)),
                ("best_low_kwh", models.FloatField(null=True)),
                ("best_high_kwh", models.FloatField(null=True)),
                (
                    "baseline",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="baselines.storedbaseline",
                    ),
                ),
                (
                    "best_estimate",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="baselines.storedbaseline",
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="portfolio.building",
                    ),
                ),
                (
                    "settlement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="settlements.settlement",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Statement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1)),
                ("is_current", models.BooleanField(default=True)),
                ("causes", models.JSONField(default=list)),
                ("currency", models.CharField(max_length=3)),
                ("made_at", models.DateTimeField()),
                ("checked_at", models.DateTimeField()),
                ("finalised_at", models.DateTimeField(null=True)),
                ("month", models.DateField()),
                ("replayed", models.BooleanField(default=False)),
                ("items", models.JSONField(default=list)),
                (
                    "finalised_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="portfolio.programme",
                    ),
                ),
                (
                    "settlements",
                    models.ManyToManyField(related_name="statements", to="settlements.settlement"),
                ),
            ],
            options={
                "ordering": ["month", "version"],
            },
        ),
        migrations.CreateModel(
            name="Line",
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
                            ("reservation", "Reservation"),
                            ("energy", "Energy"),
                            ("penalty", "Penalty"),
                        ],
                        max_length=20,
                    ),
                ),
                ("day", models.DateField()),
                ("working", models.TextField()),
                ("amount", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                (
                    "owner_share_pct",
                    models.DecimalField(decimal_places=6, default=Decimal("0"), max_digits=9),
                ),
                ("owner_amount", models.DecimalField(decimal_places=3, default=Decimal("0"), max_digits=18)),
                (
                    "building",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="earnings",
                        to="portfolio.building",
                    ),
                ),
                (
                    "nomination",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="nominations.nomination",
                    ),
                ),
                (
                    "settlement",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="settlements.settlement",
                    ),
                ),
                (
                    "statement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="lines",
                        to="settlements.statement",
                    ),
                ),
            ],
            options={
                "ordering": ["day", "pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(fields=("event", "version"), name="one_settlement_a_version"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("is_current", True)), fields=("event",), name="one_current_settlement"
            ),
        ),
        migrations.AddConstraint(
            model_name="statement",
            constraint=models.UniqueConstraint(
                fields=("programme", "month", "currency", "replayed", "version"),
                name="one_statement_a_version",
            ),
        ),
    ]
