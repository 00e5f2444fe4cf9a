import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import buildings.packing
import buildings.schedules.stamps


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AdvisedResource",
            fields=[
                (
                    "resource",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="advised",
                        serialize=False,
                        to="portfolio.resource",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "stamp",
                    models.BigIntegerField(default=buildings.schedules.stamps.new_stamp, editable=False),
                ),
                ("day", models.DateField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("minutes", models.PositiveSmallIntegerField()),
                ("gate_at", models.DateTimeField()),
                ("scheduled_kw", buildings.packing.PackedArrayField(editable=False)),
                ("firm_kw", buildings.packing.PackedArrayField(editable=False)),
                ("own_firm_kw", buildings.packing.PackedArrayField(editable=False)),
                ("expected_kw", buildings.packing.PackedArrayField(editable=False)),
                ("high_kw", buildings.packing.PackedArrayField(editable=False)),
                ("pooled_high_kw", buildings.packing.PackedArrayField(editable=False)),
                ("actual_kw", buildings.packing.PackedArrayField(editable=False)),
                ("origin", models.DateTimeField()),
                ("model", models.CharField(max_length=40)),
                ("caveat", models.TextField(blank=True)),
                ("version", models.PositiveIntegerField(default=1)),
                ("indicative", models.BooleanField()),
                ("estimated", models.BooleanField(default=False)),
                ("replayed", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("awaits_pooling", models.BooleanField(default=False)),
                ("awaits_monitoring", models.BooleanField(default=False)),
                ("closed_at", models.DateTimeField(null=True)),
                ("frozen_at", models.DateTimeField(null=True)),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="schedules",
                        to="portfolio.building",
                    ),
                ),
                (
                    "frozen_by",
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
                        related_name="schedules",
                        to="portfolio.programme",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="schedules",
                        to="portfolio.resource",
                    ),
                ),
            ],
            options={
                "ordering": ["day", "resource_id"],
            },
        ),
        migrations.CreateModel(
            name="Outlook",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("origin", models.DateTimeField()),
                ("firm_kw", buildings.packing.PackedArrayField(editable=False)),
                ("own_firm_kw", buildings.packing.PackedArrayField(editable=False)),
                ("expected_kw", buildings.packing.PackedArrayField(editable=False)),
                ("high_kw", buildings.packing.PackedArrayField(editable=False)),
                ("model", models.CharField(max_length=40)),
                ("caveat", models.TextField(blank=True)),
                ("awaits_pooling", models.BooleanField(default=True)),
                ("made_at", models.DateTimeField()),
                ("packed_errors", models.BinaryField(null=True)),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outlooks",
                        to="portfolio.building",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outlooks",
                        to="portfolio.programme",
                    ),
                ),
                (
                    "resource",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="outlook",
                        to="portfolio.resource",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Scenarios",
            fields=[
                (
                    "schedule",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="scenarios",
                        serialize=False,
                        to="schedules.schedule",
                    ),
                ),
                ("packed_errors", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Override",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField()),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("kw", models.FloatField(null=True)),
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
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="overrides",
                        to="schedules.schedule",
                    ),
                ),
            ],
            options={
                "ordering": ["version"],
            },
        ),
        migrations.CreateModel(
            name="AdvisedShed",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_at", models.DateTimeField()),
                ("start", models.DateTimeField()),
                ("kw", buildings.packing.PackedArrayField(editable=False)),
                ("error_kw", models.FloatField()),
                ("reason", models.TextField(blank=True)),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="advised_sheds",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["made_at", "pk"],
                "indexes": [
                    models.Index(fields=["building", "made_at"], name="schedules_a_buildin_c97eb0_idx")
                ],
            },
        ),
        migrations.CreateModel(
            name="PromiseCount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("judged_count", models.PositiveSmallIntegerField()),
                ("held_count", models.PositiveSmallIntegerField()),
                ("own_held_count", models.PositiveSmallIntegerField()),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.building",
                    ),
                ),
                (
                    "programme",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.programme",
                    ),
                ),
            ],
            options={
                "indexes": [models.Index(fields=["day"], name="schedules_p_day_a75d5b_idx")],
                "constraints": [
                    models.UniqueConstraint(fields=("building", "day", "programme"), name="one_count_a_day"),
                    models.UniqueConstraint(
                        condition=models.Q(("building", None)),
                        fields=("day", "programme"),
                        name="one_total_count_a_day",
                    ),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="schedule",
            index=models.Index(fields=["building", "end"], name="schedules_s_buildin_9ff605_idx"),
        ),
        migrations.AddIndex(
            model_name="schedule",
            index=models.Index(fields=["end"], name="schedules_s_end_3d0e75_idx"),
        ),
        migrations.AddIndex(
            model_name="schedule",
            index=models.Index(
                condition=models.Q(("frozen_at", None)), fields=["gate_at"], name="drafts_by_gate"
            ),
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(fields=("resource", "day"), name="one_schedule_a_day"),
        ),
        migrations.AddConstraint(
            model_name="override",
            constraint=models.UniqueConstraint(fields=("schedule", "version"), name="one_override_a_version"),
        ),
    ]
