import numpy as np
import pytest

from buildings.appliances.triggers import FOLLOW
from buildings.errors import InputError
from buildings.imports.models import StoredFile
from buildings.imports.service import import_file, undo_import
from buildings.imports.understanding import FROM_FILE
from buildings.metering.formats.export import Export
from buildings.metering.formats.options import Options, Question
from buildings.metering.models import Meter
from buildings.metering.readings import store_readings
from tests.buildings.imports.files import days_csv, stored
from tests.factories import DAY, NOW, make_building, office_load

TIDY = b"timestamp,kw,flexible_kw,temp_c\n2025-06-01T09:00Z,200,60,7.5\n2025-06-01T09:30Z,210,,8\n"
UNITLESS = "Time,Value"


@pytest.fixture
def office(db):
    return make_building()


def bring(building, content, **how):
    return import_file(building, content, "meter.csv", now=NOW, **how)


def test_a_file_is_stored_once_with_who_brought_it(office, staff):
    first, again = bring(office, days_csv(3, 1), user=staff), bring(office, days_csv(3, 1))

    assert (first.batch.imported_by, first.change.count, again.batch) == (staff, 48, None)
    assert stored(office).values == pytest.approx(office_load(NOW - 3 * DAY, NOW - DAY).values)


def test_a_tidy_file_fills_every_meter_unless_one_is_named(office):
    other = make_building("other")
    bring(office, TIDY, choices={"unit": "W"})
    bring(other, TIDY, kind=Meter.Kind.TEMPERATURE)

    values = [stored(office, kind).values.tolist() for kind in ("total", "flexible", "temperature")]
    assert values == [pytest.approx([0.2, 0.21]), pytest.approx([0.06]), [7.5, 8]]
    assert [meter.kind for meter in other.meters.all()] == ["temperature"]


def test_an_appliance_has_its_own_meter_and_sets_off_no_plan(office):
    pump = office.appliances.create(name="Pump")
    batch = bring(office, days_csv(2, 1), appliance=pump).batch

    assert pump.meter.readings_end == NOW - DAY
    assert [job.kind for job in office.jobs.all()] == [FOLLOW]
    undo_import(batch, now=NOW, user=None)
    assert not office.meters.exists()


def test_another_buildings_appliance_is_refused(office):
    pump = make_building("other").appliances.create(name="Pump")
    with pytest.raises(InputError, match="which appliance"):
        store_readings(office, {Meter.Kind.APPLIANCE: office_load(NOW - DAY, NOW)}, now=NOW, appliance=pump)


def test_a_file_of_many_meters_is_opened_and_kept_once(office, monkeypatch):
    content = b"Time,A (kW),B (kW)\n2025-06-01 09:00,1,5\n2025-06-01 10:00,2,6\n"
    export, other = Export.of(content, "all.csv", Options(office.timezone)), make_building("other")
    monkeypatch.delattr(Export, "of")

    bring(office, content, export=export, choices={"channel": "A"})
    bring(other, content, export=export, choices={"channel": "B"})

    assert [stored(each).values.tolist() for each in (office, other)] == [[1, 2], [5, 6]]
    assert StoredFile.objects.count() == 1


def test_an_answer_is_remembered_and_said_to_be(office):
    bring(office, days_csv(4, 3, header=UNITLESS, times=1000), choices={"unit": "W", "stamp": "end"})
    outcome = bring(office, days_csv(3, 2, header=UNITLESS, times=1000), choices={"unit": ""})

    assert stored(office).values.max() < 300
    assert stored(office).end == NOW - 2 * DAY - DAY / 24
    assert outcome.assumptions[0].startswith("Remembered from this meter's last import: unit: W; each time")


def test_what_a_file_states_wins_over_what_is_remembered(office):
    bring(office, days_csv(4, 3, header=UNITLESS, times=1000), choices={"unit": "W", "stamp": "end"})
    outcome = bring(office, days_csv(2, 1, header="Interval start,Power (kW)"))

    assert stored(office).values.min() > 50
    assert stored(office).end == NOW - DAY
    assert outcome.assumptions[0] == "This file says kW, so the remembered unit, W, is not used."


def test_the_same_wrong_label_is_corrected_again_with_a_warning(office):
    bring(office, days_csv(4, 3, times=1000), choices={"unit": "W"})
    outcome = bring(office, days_csv(3, 2, times=1000))

    assert stored(office).values.max() < 300
    assert "The file says kW, but it is read as W" in outcome.warnings[0]


def test_a_remembered_channel_that_a_file_lacks_is_set_aside(office):
    bring(
        office, b"Time,A (kW),B (kW)\n2025-06-01 09:00,1,5\n2025-06-01 10:00,2,6\n", choices={"channel": "B"}
    )
    assert bring(office, days_csv(2, 1)).change.count == 24


@pytest.mark.parametrize("how", ["undone", "set aside"])
def test_a_choice_can_be_forgotten(office, how):
    batch = bring(office, days_csv(4, 3, header=UNITLESS), choices={"unit": "kW"}).batch
    if how == "undone":
        undo_import(batch, now=NOW, user=None)
    with pytest.raises(Question):
        bring(office, days_csv(3, 2, header=UNITLESS), choices={} if how == "undone" else {"unit": FROM_FILE})


def test_a_wrong_unit_is_named_and_strict_stores_nothing(office):
    bring(office, days_csv(30, 8, minutes=15))
    wrong = days_csv(8, 1, minutes=15, header="Time,Energy (kWh)")

    with pytest.raises(InputError, match=r"about 4 times the usual level.*set the unit to kW\."):
        bring(office, wrong, strict=True)
    assert (office.imports.count(), stored(office).end) == (1, NOW - 8 * DAY)
    assert "about 4 times" in bring(office, wrong).warnings[0]


def test_a_wrong_zone_is_named(office):
    bring(office, days_csv(30, 8))
    outcome = bring(office, days_csv(12, 1, zone="America/New_York"))
    assert "5 hours earlier. Probably the file is not in Europe/London time" in outcome.warnings[0]


def test_a_file_from_the_future_leaves_nothing_behind(office):
    with pytest.raises(InputError, match="future"):
        bring(office, days_csv(1, -1))
    assert not np.any([office.meters.exists(), office.imports.exists(), StoredFile.objects.exists()])


def test_a_remembered_register_holds_only_for_the_same_channel(office):
    def two_hours(header, day):
        return f"Time,{header}\n2025-06-0{day} 09:00,100\n2025-06-0{day} 10:00,103\n".encode()

    bring(office, two_hours("Meter (kWh)", 1), choices={"values": "register"})
    bring(office, two_hours("Meter (kWh)", 2))
    bring(office, two_hours("Used (kWh)", 3))

    assert stored(office).values.tolist() == [3, 3, 100, 103]
