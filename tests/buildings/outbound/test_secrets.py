import pytest
from django.core import serializers
from django.db import connection

from buildings.outbound.secrets import Secret, UnreadableSecret
from buildings.weather.models import WeatherSettings

TEXT = "s3cret ünïcode"


@pytest.fixture
def saved(db):
    WeatherSettings.objects.create(pk=1, api_key=Secret.of(TEXT))
    return WeatherSettings.current()


def test_a_secret_comes_back_only_when_asked_for(saved):
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM weather_weathersettings")
        everywhere = (
            f"{cursor.fetchall()} {vars(saved)} {saved.api_key} {serializers.serialize('json', [saved])}"
        )

    assert "s3cret" not in everywhere
    assert saved.api_key.reveal() == TEXT


def test_a_secret_survives_a_dump(saved):
    [loaded] = serializers.deserialize("json", serializers.serialize("json", [saved]))

    assert loaded.object.api_key.reveal() == TEXT


def test_another_secret_key_cannot_read_a_secret_and_does_not_spoil_it(saved, settings):
    right_key, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    with pytest.raises(UnreadableSecret, match="enter the secret again"):
        WeatherSettings.current().api_key.reveal()
    WeatherSettings.current().save()

    settings.SECRET_KEY = right_key

    assert WeatherSettings.current().api_key.reveal() == TEXT
