from datetime import timedelta

import numpy as np
import pytest

from buildings.metering import blocks
from buildings.metering.models import SampleBlock
from buildings.metering.samples import finest
from forecasting.series.samples import Samples
from tests.factories import DAY, NOW, make_building

URL = "/api/v1/buildings/office/readings/"
START = NOW.replace(hour=0, minute=0) - timedelta(minutes=10)


@pytest.fixture
def building(db):
    building = make_building()
    building.appliances.create(name="Fridge")
    return building


def batch(samples, **more):
    readings = [{"timestamp": (START + timedelta(seconds=at)).isoformat(), "kw": kw} for at, kw in samples]
    return {"hold_seconds": 120, "readings": readings} | more


@pytest.mark.parametrize("whose", [{}, {"appliance": "Fridge"}])
@pytest.mark.parametrize("is_shuffled", [False, True])
def test_batches_that_split_minutes_give_the_means_of_one(api, building, whose, is_shuffled):
    random = np.random.default_rng(1)
    seconds = np.cumsum(random.choice([1.5, 4, 9, 30, 400], 60, p=[0.3, 0.3, 0.2, 0.15, 0.05]))
    load_kw = random.uniform(0, 2, 60)
    samples = list(zip(seconds.tolist(), load_kw.tolist(), strict=True))
    parts = [
        samples[first : first + 5] for first in (random.permutation(12) if is_shuffled else np.arange(12)) * 5
    ]

    counts = [api.post(URL, batch(part, **whose), format="json").json()["stored"] for part in parts]
    again = api.post(URL, batch(parts[3], **whose), format="json").json()

    meter = building.meters.get()
    stored = blocks.read(meter, NOW - DAY, NOW)
    whole = Samples.of((START.timestamp() + seconds) * 1000, load_kw).minute_means()
    assert (counts, again) == ([5] * 12, {"stored": 0})
    assert stored.start_minutes.tolist() == whole.start_minutes.tolist()
    assert stored.values.tolist() == whole.values.tolist()
    assert finest(meter, NOW - DAY, NOW).load_kw.tolist() == load_kw.tolist()


def test_null_ends_the_hold_of_a_logger_that_sends_changes(api, building):
    for sample in [(0, 2), (600, None), (1200, 4)]:
        api.post(URL, batch([sample], hold_seconds=86_400), format="json")

    assert blocks.read(building.meters.get(), NOW - DAY, NOW).values.tolist() == [2] * 10 + [4]


def test_only_an_appliances_samples_are_kept_for_good(api, building):
    for days in (-5, 0):
        sample = [(days * 86_400, 1)]
        api.post(
            f"{URL}batches/", {"batches": [batch(sample), batch(sample, appliance="Fridge")]}, format="json"
        )

    assert sorted(SampleBlock.objects.values_list("meter__kind", flat=True)) == [
        "appliance",
        "appliance",
        "total",
    ]


@pytest.mark.parametrize(
    ("batches", "message"),
    [
        ([batch([(0, 1)], minutes=1)], "not both"),
        ([{"readings": batch([(0, 1)])["readings"]}], "minutes: Give this"),
        ([batch([(0, 1)], hold_seconds=0)], "hold_seconds"),
        ([batch([(0, 1), (9 * 86_400, None)])], "lies in the future"),
        ([batch([(0, 1)]), {"minutes": 1, "readings": batch([(60, 1)])["readings"]}], "separate requests"),
    ],
)
def test_a_bad_batch_stores_nothing(api, building, batches, message):
    response = api.post(f"{URL}batches/", {"batches": batches}, format="json")

    assert response.status_code == 400
    assert message in response.json()["detail"]
    assert not SampleBlock.objects.exists()
