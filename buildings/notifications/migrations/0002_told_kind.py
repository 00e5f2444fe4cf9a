from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("notifications", "0001_initial")]

    operations = [
        migrations.RenameField(model_name="toldcall", old_name="called_at", new_name="asked_at"),
        migrations.AddField(
            model_name="toldcall", name="kind", field=models.CharField(default="regular", max_length=20)
        ),
    ]
