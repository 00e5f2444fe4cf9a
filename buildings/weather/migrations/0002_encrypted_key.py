from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from buildings.outbound.secrets import Secret, SecretField


def encrypt(apps: Apps, schema_editor: BaseDatabaseSchemaEditor) -> None:
    for row in apps.get_model("weather", "WeatherSettings").objects.using(schema_editor.connection.alias):
        row.api_key = Secret.of(row.api_key.token)  # The column still holds the plain key.
        row.save()


class Migration(migrations.Migration):
    dependencies = [("weather", "0001_initial")]

    operations = [
        migrations.AlterField(model_name="weathersettings", name="api_key", field=SecretField()),
        migrations.RunPython(encrypt),
    ]
