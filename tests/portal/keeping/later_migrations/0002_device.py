from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sessions", "0001_initial")]
    operations = [migrations.AddField("session", "device", models.TextField(db_default="unknown"))]
