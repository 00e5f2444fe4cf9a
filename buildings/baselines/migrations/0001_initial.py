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
            name="MethodSettings",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method", models.CharField(max_length=40, unique=True)),
                ("parameters", models.JSONField()),
                ("changed_at", models.DateTimeField()),
                (
                    "changed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StoredBaseline",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("method", models.CharField(max_length=40)),
                ("parameters", models.JSONField(default=dict)),
                ("grid_start", models.DateTimeField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("kw", buildings.packing.PackedArrayField(editable=False)),
                ("reason", models.TextField(blank=True)),
                ("low_kw", models.FloatField(null=True)),
                ("high_kw", models.FloatField(null=True)),
                ("working", models.JSONField(default=dict)),
                ("warnings", models.JSONField(default=list)),
                ("made_at", models.DateTimeField()),
                (
                    "building",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="baselines",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Trial",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_minutes", models.JSONField()),
                ("hours", models.PositiveSmallIntegerField()),
                ("metered_kw", buildings.packing.PackedArrayField(editable=False)),
                ("asked_at", models.DateTimeField()),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="baseline_trial",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Alternative",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("method", models.CharField(max_length=40)),
                ("dispatched_at", models.DateTimeField(null=True)),
                ("timezone", models.CharField(blank=True, max_length=64)),
                ("asked_at", models.DateTimeField(null=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="alternatives",
                        to="portfolio.building",
                    ),
                ),
                (
                    "baseline",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="alternative",
                        to="baselines.storedbaseline",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("building", "start", "end", "method"), name="one_alternative"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="TrialEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("method", models.CharField(max_length=40)),
                ("parameters", models.JSONField()),
                ("kw", buildings.packing.PackedArrayField(editable=False)),
                ("done_count", models.PositiveSmallIntegerField(default=0)),
                ("reason", models.TextField(blank=True)),
                (
                    "trial",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="entries",
                        to="baselines.trial",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("trial", "method"), name="one_entry_a_method")
                ],
            },
        ),
    ]
