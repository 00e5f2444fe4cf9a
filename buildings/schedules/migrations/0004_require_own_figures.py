from django.db import migrations

import buildings.packing


class Migration(migrations.Migration):
    dependencies = [("schedules", "0003_own_figures")]

    operations = [
        migrations.AlterField("schedule", name, buildings.packing.PackedArrayField(editable=False))
        for name in ("own_firm_kw", "pooled_high_kw")
    ]
