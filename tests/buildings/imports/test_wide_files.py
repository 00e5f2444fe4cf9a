import io
import zipfile
from io import StringIO

import numpy as np
import pytest
import time_machine
from django.core.management import call_command
from numpy.testing import assert_allclose

from buildings.errors import InputError
from buildings.imports.service import import_file, undo_import
from buildings.metering.importing import read_folder, store_folder
from buildings.metering.models import Meter
from tests.buildings.metering.plants import history, with_plant
from tests.factories import NOW

WIDE = b"""timestamp,kw,temp_c,humidity_pct,solar_wm2,wind_ms,chw_c,light,lobby_c,doors
2025-06-11 06:00,100,15,60,0,2,6.7,1,22.5,1
2025-06-11 06:30,110,16,61,50,3,8,0.75,23.5,0
"""


@pytest.fixture
def office(db):
    return with_plant()


def table(header, *rows):
    return "\n".join([f"Time,{header}", *(f"2025-06-11 {row}" for row in rows)]).encode()


def assert_holds_the_wide_file(building):
    found = history(building, 2)
    assert found.kw.tolist() == [100, 110]
    assert found.controls.tolist() == [[6.7, 1], [8, 0.75]]
    assert found.zones_c.tolist() == [[22.5], [23.5]]
    assert {name: values.tolist() for name, values in found.weather.items()} == {
        "temp_c": [15, 16],
        "humidity_pct": [60, 61],
        "solar_wm2": [0, 50],
        "wind_ms": [2, 3],
    }


def test_one_file_fills_every_meter_and_undo_empties_them(office):
    outcome = import_file(office, WIDE, "bms.csv", now=NOW)

    assert_holds_the_wide_file(office)
    assert outcome.warnings[0].startswith("These columns are not imported: doors. If one is a set point")
    undo_import(outcome.batch, now=NOW, user=None)
    assert not office.meters.exists()
    assert (office.controls.count(), office.zones.count()) == (2, 1)


def test_a_folder_fills_them_too(office, tmp_path):
    (tmp_path / "bms.csv").write_bytes(WIDE)
    (tmp_path / "sites.csv").write_text("site,file,timezone\noffice,bms.csv,Europe/London\n")

    store_folder(read_folder(tmp_path, NOW), NOW)

    assert_holds_the_wide_file(office)


def test_the_command_can_take_controls_and_zones_alone(office, tmp_path):
    (tmp_path / "bms.csv").write_bytes(WIDE)
    out = StringIO()
    with time_machine.travel(NOW):
        call_command(
            "import", str(tmp_path / "bms.csv"), site="office", controls=True, stdout=out, stderr=StringIO()
        )

    assert "office, 2 controls, 1 zone: 6 readings, 6 new" in out.getvalue()
    assert set(office.meters.values_list("kind", flat=True)) == {"control", "zone"}
    assert not office.schedules.exists()


def test_an_export_of_energy_brings_its_load_beside_them(office):
    import_file(office, table("Usage (kWh),LIGHT", "06:00,50,1", "06:30,60,0.5"), "bms.csv", now=NOW)

    assert history(office, 2).kw.tolist() == [100, 120]
    assert history(office, 2).controls[:, 1].tolist() == [1, 0.5]


@pytest.mark.parametrize(
    ("heading", "choices"),
    [("lobby_f", {}), ("Lobby (°F)", {}), ("LOBBY degF", {}), ("Lobby", {}), ("lobby_c", {"unit": "F"})],
)
def test_fahrenheit_is_converted(office, heading, choices):
    import_file(office, table(heading, "06:00,68", "06:30,77"), "zones.csv", now=NOW, choices=choices)

    assert_allclose(history(office, 2).zones_c[:, 0], [20, 25])


def test_an_overruled_unit_is_remembered(office):
    import_file(office, table("lobby_c", "06:00,68", "06:30,77"), "a.csv", now=NOW, choices={"unit": "F"})
    import_file(office, table("lobby_c", "07:00,77", "07:30,68"), "b.csv", now=NOW)

    assert_allclose(history(office).zones_c[:, 0], [20, 25, 25, 20])


def test_a_letter_in_a_name_is_no_unit(office):
    for wing in "CF":
        office.zones.create(name=f"Wing {wing}", column=f"Wing {wing}", low_c=20, high_c=26)

    import_file(office, table("Wing F,Wing C", "06:00,21,22", "06:30,21,22"), "zones.csv", now=NOW)

    assert history(office, 1).zones_c[0, 1:].tolist() == [22, 21]


def test_values_far_from_the_bounds_are_warned_of(office):
    outcome = import_file(office, table("light", "06:00,100", "06:30,75"), "bms.csv", now=NOW)

    assert "'light' is mostly about 87.5, far from its limits of 0.5 to 1" in outcome.warnings[0]


def test_a_log_of_changes_with_a_row_for_each_point(office):
    rows = [
        "03:12:41,chw_c,6",
        "04:00:05,light,1",
        "06:45:10,chw_c,9",
        "06:45:20,chw_c,10",
        "07:30:02,light,0.5",
    ]
    import_file(office, table("Point,Value", *rows), "changes.csv", now=NOW)

    assert history(office).controls.T.tolist() == [[6, 8, 10, 10], [1, 1, 1, 0.5]]


def test_a_log_of_one_point(office):
    import_file(office, table("Point,Value", "05:10,chw_c,6", "07:00,chw_c,9"), "changes.csv", now=NOW)

    assert history(office).controls[:, 0].tolist() == [6, 6, 9, 9]


def test_the_files_of_an_archive_are_joined(office):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", table("lobby_c", "06:00,21", "06:30,22"))
        archive.writestr("b.csv", table("lobby_c", "07:00,23", "07:30,24"))

    import_file(office, packed.getvalue(), "zones.zip", now=NOW)

    assert history(office).zones_c[:, 0].tolist() == [21, 22, 23, 24]


def test_their_file_and_the_meters_keep_their_own_choices(office):
    meter_file = table("Power (kW)", "05:00,100", "05:30,110")
    import_file(office, meter_file, "meter.csv", now=NOW, timezone="UTC")
    import_file(office, table("lobby_c", "06:00,21", "06:30,22"), "zones.csv", now=NOW)
    import_file(office, table("Power (kW)", "06:00,120", "06:30,130"), "meter.csv", now=NOW)

    assert history(office).kw.tolist() == [100, 110, 120, 130]
    assert_allclose(history(office).zones_c[:, 0], [21, 22, np.nan, np.nan])


def test_a_bad_cell_or_no_known_column_stores_nothing(office):
    with pytest.raises(InputError, match="line 3: 'off' is not a usable number"):
        import_file(office, table("kw,light", "06:00,5,1", "06:30,5,off", "07:00,5,1"), "bms.csv", now=NOW)
    with pytest.raises(InputError, match=r"no column of this building's controls or zones\. It has: fan"):
        import_file(office, table("fan", "06:00,1", "06:30,2"), "bms.csv", now=NOW, kind=Meter.Kind.CONTROL)
    assert not office.meters.exists()
