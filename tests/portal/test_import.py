"""`flexdesk import`."""

import io

import pytest
import time_machine
from django.core.management import CommandError, call_command

from buildings.imports.models import Record, StoredFile
from buildings.jobs.models import Job
from buildings.metering.models import ReadingBlock
from tests.buildings.bulk.files import HOURS, many_meters, one_meter, stored
from tests.factories import DAY, NOW, make_building, office_load


@pytest.fixture
def mill(db):
    with time_machine.travel(NOW, tick=False):
        yield make_building("mill", meter_id="1900012345678")


@pytest.fixture
def run(tmp_path):
    def run(*arguments, **texts):
        for name, text in texts.items():
            (tmp_path / f"{name}.csv").write_text(text)
        out, remarks = io.StringIO(), io.StringIO()
        paths = [str(tmp_path / f"{name}.csv") for name in texts]
        call_command("import", *paths, *arguments, stdout=out, stderr=remarks)
        return out.getvalue(), remarks.getvalue()

    return run


def test_it_leaves_schedules_without_a_worker(mill, run):
    load = office_load(NOW - 24 * DAY, NOW)
    rows = (f"{start.isoformat()},{kw}" for start, kw in zip(load.index, load.values, strict=True))

    out, _ = run("--site", "mill", a="\n".join(["timestamp,kw", *rows]))

    assert "Imported 576 new readings into 1 building." in out
    assert mill.schedules.filter(frozen_at=None, awaits_pooling=False).count() >= 7


def test_a_question_names_the_option_that_settles_it(mill, run):
    with pytest.raises(CommandError, match="--unit"):
        run("--site", "mill", a=one_meter(500, "timestamp,value"))

    run("--site", "mill", "--unit", "W", "--timezone", "UTC", a=one_meter(500, "timestamp,value"))

    assert (stored(mill).start.hour, set(stored(mill).values)) == (0, {0.5})


def test_one_bad_file_stops_them_all(mill, run):
    with pytest.raises(CommandError, match=r"b\.csv, line 4"):
        run("--site", "mill", a=one_meter(), b=one_meter().replace("02:00,10", "02:00,ten"))

    assert not ReadingBlock.objects.exists()


def test_a_dry_run_counts_and_stores_nothing(mill, run):
    out, _ = run("--site", "mill", "--dry-run", a=one_meter(), b=one_meter())

    assert "Would import 6 new readings" in out
    assert not any(model.objects.exists() for model in (ReadingBlock, StoredFile, Job))


@pytest.mark.parametrize(
    ("flags", "kind", "header"),
    [
        (["--flexible"], "flexible", "timestamp,kw"),
        (["--weather"], "temperature", "timestamp,temp_c"),
        (["--appliance", "Pump"], "appliance", "timestamp,kw"),
    ],
)
def test_a_file_goes_to_the_meter_that_is_named(mill, run, flags, kind, header):
    mill.appliances.create(name="Pump")

    run("--site", "mill", *flags, a=one_meter(header=header))

    assert (mill.meters.get().kind, len(stored(mill, kind))) == (kind, 6)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--site", "mil"], "Did you mean 'mill'"),
        (["--site", "mill", "--appliance", "Fan"], "no appliance named 'Fan'"),
        (["--appliance", "Fan"], "--site"),
        (["--site", "mill", "--flexible", "--weather"], "only one"),
        (["--timezone", "Mars"], "Unknown time zone"),
        ([], "No site id or meter id matches"),
    ],
)
def test_bad_options_name_the_cure(mill, run, flags, message):
    with pytest.raises(CommandError, match=message):
        run(*flags, a=one_meter())


def test_each_meter_goes_to_its_building_in_that_buildings_zone(mill, run):
    shop = make_building("shop", timezone="Asia/Tokyo")

    _, remarks = run(a=many_meters(**{"19 0001 2345 678": 5, "SHOP": 6, "X99": 7}))

    assert (stored(mill).start.hour, set(stored(mill).values)) == (23, {5})
    assert (stored(shop).start.hour, set(stored(shop).values)) == (15, {6})
    assert "not imported: 'X99'" in remarks
    assert Record.objects.get(batch__building=shop).choices == {"channel": "SHOP"}


def test_a_column_for_each_building(mill, run):
    shop = make_building("shop")

    run(a="\n".join(["Time,Mill (kW),shop_kw", *(f"{hour},5,6" for hour in HOURS)]))

    assert (set(stored(mill).values), set(stored(shop).values)) == ({5}, {6})


def test_an_id_that_two_buildings_bear_is_refused(mill, run):
    make_building("1900012345678")

    with pytest.raises(CommandError, match="matches both"):
        run(a=many_meters(**{"1900012345678": 5, "1900012345679": 7}))


def test_two_meters_of_one_building_are_not_guessed_between(mill, run):
    make_building("shop", meter_id="M100")

    with pytest.raises(CommandError, match=r"shop: .* 2 channels"):
        run(a=many_meters(M100=5, shop=7))
