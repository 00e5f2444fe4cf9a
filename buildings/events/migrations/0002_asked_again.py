from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("events", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="call",
            name="asked_again_at",
            field=models.DateTimeField(null=True),
        ),
    ]
