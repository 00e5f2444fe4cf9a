from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="entry",
            name="via",
            field=models.CharField(
                choices=[("page", "Page"), ("api", "API"), ("command", "Command"), ("openadr", "OpenADR")],
                max_length=10,
            ),
        ),
    ]
