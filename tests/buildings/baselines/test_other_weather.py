import pytest
import time_machine
from rest_framework.test import APIClient

from buildings.jobs.models import Job
from buildings.metering.importing import read_folder, store_folder
from buildings.metering.other_weather import other_weather
from buildings.portfolio.people import issue_token
from tests.buildings.baselines.making import metered_building
from tests.factories import DAY, NOW

pytestmark = pytest.mark.django_db


def test_a_folders_humidity_sun_and_wind_are_kept_as_they_are(tmp_path):
    (tmp_path / "sites.csv").write_text("site,file,timezone\nshop,shop.csv,UTC\n")
    rows = [f"2025-06-10T{hour:02}:00:00Z,10,55,{100 * hour},3.5,1\n" for hour in range(4)]
    (tmp_path / "shop.csv").write_text(
        "".join(["timestamp,kw,humidity_pct,solar_wm2,wind_ms,doors\n", *rows])
    )

    files = read_folder(tmp_path, NOW)
    (change,) = store_folder(files, NOW)

    kept = other_weather(change.building, NOW - 2 * DAY, NOW)
    assert {name: series.values.tolist() for name, series in kept.items()} == {
        "humidity_pct": [55] * 4,
        "solar_wm2": [0, 100, 200, 300],
        "wind_ms": [3.5] * 4,
    }
    assert files[0].warnings == ["these columns are not imported: doors."]


@time_machine.travel(NOW, tick=False)
def test_wind_sent_by_the_api_is_read_back_and_listed_but_sets_off_no_work(staff, client):
    metered_building(days=2)
    Job.objects.all().delete()
    api, url = (
        APIClient(headers={"Authorization": f"Bearer {issue_token(staff, now=NOW)}"}),
        "/api/v1/buildings/office/",
    )
    reading = {"timestamp": "2025-06-10T09:00:00+01:00", "wind_ms": 4.5}

    api.post(f"{url}readings/", {"minutes": 60, "readings": [reading]}, format="json")

    assert api.get(f"{url}readings/?meter=wind").json()["results"] == [reading | {"minutes": 60}]
    assert [each["unit"] for each in api.get(f"{url}meters/").json()["results"]] == ["kW", "m/s"]
    assert not Job.objects.exists()
    client.force_login(staff)
    assert "Wind speed" in client.get("/buildings/office/data/").text
    assert "Wind speed" not in client.get("/buildings/office/").text
