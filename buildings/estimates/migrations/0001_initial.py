import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("portfolio", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="NextFit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_at", models.DateTimeField()),
                (
                    "building",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="next_estimate_fit",
                        to="portfolio.building",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="EstimateFit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("first_day", models.DateField()),
                ("fingerprint", models.CharField(max_length=64)),
                ("day_count", models.PositiveSmallIntegerField()),
                ("parameters", models.JSONField(null=True)),
                ("doubt", models.CharField(blank=True, max_length=200)),
                (
                    "building",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="estimate_fits",
                        to="portfolio.building",
                    ),
                ),
            ],
            options={
                "ordering": ["first_day"],
                "constraints": [
                    models.UniqueConstraint(fields=("building", "first_day"), name="one_estimate_fit_a_day")
                ],
            },
        ),
    ]
