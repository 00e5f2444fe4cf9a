from django.db import migrations, models

import buildings.schedules.stamps


class Migration(migrations.Migration):
    dependencies = [("schedules", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="schedule",
            name="stamp",
            field=models.BigIntegerField(default=buildings.schedules.stamps.new_stamp, editable=False),
        )
    ]
