from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("jobs", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="job", name="is_held", field=models.BooleanField(db_default=False, default=False)
        ),
        migrations.AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("is_held", True)), fields=["kind", "id"], name="held_jobs"
            ),
        ),
    ]
