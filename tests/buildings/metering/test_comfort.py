import json
import subprocess
import sys
from pathlib import Path

import pytest

from buildings.jobs.models import Job
from buildings.metering.declaring import save_comfort
from buildings.metering.plant import comfort_table_of, plant_of
from buildings.portfolio.models import ComfortSettings
from tests.buildings.metering.plants import with_plant
from tests.factories import NOW, run_jobs

# The cases of ISO 7730:2005, table D.1, in which walls are as warm as the air.
# °C, clo, met, m/s and % humidity; then PMV and PPD.
ISO_CASES = [
    (22, 0.5, 1.2, 0.1, 60, -0.75, 17),
    (27, 0.5, 1.2, 0.1, 60, 0.77, 17),
    (27, 0.5, 1.2, 0.3, 60, 0.44, 9),
    (19, 1.0, 1.2, 0.1, 40, -0.60, 13),
    (22, 0.5, 1.6, 0.1, 60, 0.05, 5),
    (27, 0.5, 1.6, 0.1, 60, 1.17, 34),
    (27, 0.5, 1.6, 0.3, 60, 0.95, 24),
]
LOOK_UP = """
import json, sys
from forecasting.control.comfort import Conditions
from forecasting.control.comfort_iso import make_table
tables = [(case[0], make_table(Conditions(*case[1:5]))) for case in json.loads(sys.argv[1])]
print(json.dumps([(float(table.pmv(temp_c)), float(table.ppd_pct(temp_c))) for temp_c, table in tables]))
"""


def test_tables_give_the_standards_own_cases():
    command = [sys.executable, "-c", LOOK_UP, json.dumps(ISO_CASES)]
    found = json.loads(subprocess.check_output(command, cwd=Path(__file__).parents[3]))

    assert [pmv for pmv, _ in found] == pytest.approx([case[5] for case in ISO_CASES], abs=0.015)
    assert [ppd for _, ppd in found] == pytest.approx([case[6] for case in ISO_CASES], abs=0.6)


def test_a_worker_makes_one_table_for_like_buildings_and_their_limits_narrow(db):
    office, shop = with_plant(), with_plant("shop")
    office.zones.create(name="Cold room", column="cold_c", low_c=2, high_c=5)
    save_comfort(ComfortSettings(building=office, keeps_pmv=True), now=NOW)
    save_comfort(ComfortSettings(building=shop), now=NOW)
    assert comfort_table_of(office) is None
    assert Job.objects.filter(kind="make comfort table").count() == 1

    run_jobs(NOW)

    lobby, cold_room = plant_of(office).zones
    assert comfort_table_of(shop).pmv(lobby.low_c) == pytest.approx(-0.5)
    assert (lobby.high_c, cold_room.low_c, cold_room.high_c) == (26, 2, 5)
    assert plant_of(shop).zones[0].low_c == 20
    assert "pythermalcomfort" not in sys.modules
