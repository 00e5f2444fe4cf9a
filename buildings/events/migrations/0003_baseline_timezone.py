from typing import Any

from django.db import migrations, models


def keep_the_programmes_zones(apps: Any, schema_editor: Any) -> None:
    for programme in apps.get_model("portfolio", "Programme").objects.exclude(timezone=""):
        programme.events.update(baseline_timezone=programme.timezone)


class Migration(migrations.Migration):
    dependencies = [("events", "0002_metered_load")]

    operations = [
        migrations.AddField("event", "baseline_timezone", models.CharField(blank=True, max_length=64)),
        migrations.RunPython(keep_the_programmes_zones, migrations.RunPython.noop),
    ]
