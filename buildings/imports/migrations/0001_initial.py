import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("metering", "0001_initial"),
        ("portfolio", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("packed", models.BinaryField()),
                ("used_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "kind",
                    models.CharField(
                        blank=True,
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
                ("choices", models.JSONField(default=dict)),
                (
                    "batch",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="record",
                        serialize=False,
                        to="metering.import",
                    ),
                ),
                ("to_remember", models.JSONField(default=dict)),
                ("timezone", models.CharField(max_length=64)),
                ("channel", models.TextField(default="")),
                ("unit", models.CharField(default="", max_length=10)),
                ("misstated_unit", models.CharField(blank=True, max_length=10)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("assumptions", models.JSONField(default=list)),
                ("warnings", models.JSONField(default=list)),
                ("corrected_at", models.DateTimeField(null=True)),
                (
                    "appliance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.appliance",
                    ),
                ),
                (
                    "corrected_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="imports.storedfile",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Upload",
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
                        blank=True,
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
                ("choices", models.JSONField(default=dict)),
                ("name", models.CharField(max_length=255)),
                ("changed_at", models.DateTimeField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("reading", "Reading"),
                            ("asking", "Needs an answer"),
                            ("refused", "Refused"),
                            ("ready", "Ready to import"),
                            ("importing", "Importing"),
                            ("done", "Done"),
                        ],
                        default="reading",
                        max_length=10,
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=1)),
                ("problem", models.TextField(blank=True)),
                ("question", models.JSONField(null=True)),
                ("channel_names", models.JSONField(default=list)),
                ("preview", models.JSONField(null=True)),
                (
                    "appliance",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="portfolio.appliance",
                    ),
                ),
                (
                    "batch",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="metering.import",
                    ),
                ),
                (
                    "building",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="uploads",
                        to="portfolio.building",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="imports.storedfile",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="metering.import",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
    ]
