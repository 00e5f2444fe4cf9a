import django.db.models.deletion
from django.db import migrations, models

import buildings.packing


class Migration(migrations.Migration):
    dependencies = [
        ("metering", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="LateArrival",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("arrived_at", models.DateTimeField()),
                ("first_gate_at", models.DateTimeField()),
                ("last_gate_at", models.DateTimeField(db_index=True)),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("replaced", buildings.packing.PackedArrayField(editable=False)),
                (
                    "meter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="late_arrivals",
                        to="metering.meter",
                    ),
                ),
            ],
        ),
    ]
