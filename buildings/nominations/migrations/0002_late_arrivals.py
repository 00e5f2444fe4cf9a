from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("nominations", "0001_initial"),
        ("portfolio", "0001_initial"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="nomination",
            index=models.Index(
                condition=models.Q(("frozen_at", None)), fields=["gate_at"], name="offers_by_gate"
            ),
        ),
    ]
