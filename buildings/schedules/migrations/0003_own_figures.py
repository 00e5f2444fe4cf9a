from django.apps.registry import Apps
from django.db import migrations, models


def copy_own_figures(apps: Apps, schema_editor: object) -> None:
    """Schedules made without pooling stood at their own p10 and p90."""
    schedules = apps.get_model("schedules", "Schedule").objects
    schedules.update(own_firm_kw=models.F("firm_kw"), pooled_high_kw=models.F("high_kw"))


class Migration(migrations.Migration):
    dependencies = [("schedules", "0002_pooling")]

    operations = [migrations.RunPython(copy_own_figures, migrations.RunPython.noop)]
