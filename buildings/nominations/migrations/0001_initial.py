import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.nominations.models
import buildings.packing


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Nomination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("window", models.CharField(max_length=30)),
                ("first_day", models.DateField()),
                ("last_day", models.DateField()),
                ("gate_at", models.DateTimeField()),
                ("terms_number", models.PositiveIntegerField()),
                ("kw", models.FloatField()),
                ("frozen_at", models.DateTimeField(null=True)),
                ("replayed", models.BooleanField(default=False)),
                ("timezone", models.CharField(default="UTC", max_length=64)),
                ("currency", models.CharField(blank=True, max_length=3)),
                ("suggested_kw", models.FloatField(null=True)),
                ("firm_kw", models.FloatField(null=True)),
                ("expected_kw", models.FloatField(null=True)),
                ("curve", buildings.packing.PackedArrayField(default=list, editable=False)),
                ("unpooled_count", models.PositiveIntegerField(default=0)),
                ("decision", models.CharField(blank=True, max_length=20)),
                ("version", models.PositiveIntegerField(default=1)),
                ("made_at", models.DateTimeField(null=True)),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="nominations",
                        to="portfolio.programme",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day", "window"],
            },
        ),
        migrations.CreateModel(
            name="Decision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("accepted", "Accepted"),
                            ("overridden", "Overridden"),
                            ("released", "Handed back"),
                        ],
                        max_length=20,
                    ),
                ),
                ("kw", models.FloatField()),
                ("suggested_kw", models.FloatField(null=True)),
                ("reason", models.CharField(blank=True, max_length=500)),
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
                    "nomination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="decisions",
                        to="nominations.nomination",
                    ),
                ),
            ],
            options={
                "ordering": ["version"],
            },
        ),
        migrations.CreateModel(
            name="NominationShare",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("kw", models.FloatField()),
                ("fraction", models.FloatField(default=0.0)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=buildings.nominations.models.protect_if_frozen,
                        related_name="nomination_shares",
                        to="portfolio.building",
                    ),
                ),
                (
                    "nomination",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="shares",
                        to="nominations.nomination",
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="nomination",
            index=models.Index(
                condition=models.Q(("frozen_at", None)), fields=["gate_at"], name="offers_by_gate"
            ),
        ),
        migrations.AddConstraint(
            model_name="nomination",
            constraint=models.UniqueConstraint(
                fields=("programme", "first_day", "window"), name="one_nomination_a_window"
            ),
        ),
        migrations.AddConstraint(
            model_name="decision",
            constraint=models.UniqueConstraint(
                fields=("nomination", "version"), name="one_decision_a_version"
            ),
        ),
        migrations.AddConstraint(
            model_name="nominationshare",
            constraint=models.UniqueConstraint(
                fields=("nomination", "building"), name="one_share_a_building"
            ),
        ),
    ]
