from datetime import UTC, datetime
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from django.core.management import CommandError, call_command

from buildings.alerts.models import Alert
from buildings.metering.models import Import, ReadingBlock
from buildings.portfolio.models import Building
from buildings.schedules import replay
from buildings.schedules.models import Outlook, Schedule
from buildings.schedules.triggers import request_due_outlooks
from portal.management.commands import load as command
from tests.factories import DAY, office_load, run_jobs

pytestmark = pytest.mark.django_db
END = datetime(2024, 3, 1, tzinfo=UTC)
SITES = (
    "site,file,timezone,name\noffice,office.csv,Europe/London,Head office\nshop,shop.csv.gz,Europe/London,\n"
)


@pytest.fixture
def folder(tmp_path):
    load = office_load(END - 40 * DAY, END, minutes=30)
    frame = pd.DataFrame({"timestamp": load.index, "kw": load.values})
    frame.to_csv(tmp_path / "office.csv", index=False)
    frame.assign(flexible_kw=frame.kw / 2, humidity=50).to_csv(tmp_path / "shop.csv.gz", index=False)
    (tmp_path / "sites.csv").write_text(SITES)
    return tmp_path


def load(*arguments):
    out, progress = StringIO(), StringIO()
    call_command("load", *map(str, arguments), stdout=out, stderr=progress)
    return out.getvalue(), progress.getvalue()


def test_buildings_get_readings_an_indicative_resource_and_a_replay(folder):
    out, progress = load(folder, "--replay", 3)

    assert out == "Loaded 2 buildings, with 5,760 new readings.\n"
    assert "shop: these columns are not imported: humidity" in progress
    assert list(
        Building.objects.values_list("name", "resources__kind", "resources__reviewed_at", "historic_until")
    ) == [
        ("Head office", "generator", None, END),
        ("shop", "flexible_load", None, END),
    ]
    schedules = Schedule.objects.filter(building__site="shop")
    assert [str(s.day) for s in schedules if not np.isnan(s.actual_kw).any()] == [
        "2024-02-27",
        "2024-02-28",
        "2024-02-29",
    ]
    assert str(schedules.last().day) == "2024-03-08"


def test_it_leaves_a_pooled_outlook(folder):
    load(folder, "--replay", 1)

    assert list(Outlook.objects.values_list("origin", "awaits_pooling")) == [(END, False)] * 2


def test_outlooks_that_it_has_no_time_for_are_left_to_the_workers(folder, monkeypatch):
    monkeypatch.setattr(command, "OUTLOOKS_UNTIL_SECONDS", 0)

    assert "2 of the outlooks will be made by the workers" in load(folder, "--replay", 1)[1]
    assert not Outlook.objects.exists()
    request_due_outlooks(END + 400 * DAY)
    run_jobs(END + 400 * DAY)
    assert Outlook.objects.count() == 2


def test_loading_again_changes_nothing(folder):
    def state():
        promises = [(s.pk, s.frozen_at, s.scheduled_kw.tolist()) for s in Schedule.objects.all()]
        return promises, [model.objects.count() for model in (Import, ReadingBlock, Alert)]

    load(folder)
    before = state()

    assert "with 0 new readings" in load(folder)[0]
    assert state() == before


def test_a_corrected_file_changes_what_was_available_but_not_what_was_promised(folder):
    load(folder, "--replay", 5)
    before = Schedule.objects.get(building__site="office", day="2024-02-27")
    frame = pd.read_csv(folder / "office.csv")
    frame.loc[frame.timestamp.str.startswith("2024-02-27"), "kw"] /= 2
    frame.to_csv(folder / "office.csv", index=False)

    load(folder, "--replay", 5)

    after = Schedule.objects.get(pk=before.pk)
    assert after.scheduled_kw.tolist() == before.scheduled_kw.tolist()
    assert after.actual_kw == pytest.approx(before.actual_kw / 2)
    assert Alert.objects.get(building__site="office").kind == "shortfall"


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (SITES + "x,office.csv,Europe/Londn,", "line 4: Unknown time zone 'Europe/Londn'.* Europe/London"),
        (SITES + "x,nowhere.csv,UTC,", "line 4: there is no file 'nowhere.csv'"),
        (SITES + "shop,office.csv,UTC,", "line 4: the site 'shop' is listed twice"),
        (SITES + "portfolio,office.csv,UTC,", "kept for the portfolio's total"),
        (SITES + "a/b,office.csv,UTC,", "site id 'a/b' cannot be used"),
        (SITES + "x,sites.csv,UTC,", "sites.csv: no row has a date or a timestamp"),
        (SITES + "x,office.csv,UTC," + "n" * 300, "site x: name: "),
        (SITES.replace("timezone", "zone"), "no column 'timezone'"),
    ],
)
def test_bad_input_names_its_cause_and_stores_nothing(folder, sites, message):
    (folder / "sites.csv").write_text(sites)

    with pytest.raises(CommandError, match=message):
        load(folder)

    assert not Building.objects.exists()


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"There is no folder .*nowhere"):
        load(tmp_path / "nowhere")


def test_one_building_that_fails_does_not_stop_the_others(folder, monkeypatch):
    make_plan = replay.make_plan
    monkeypatch.setattr(
        replay,
        "make_plan",
        lambda each, *a, **k: 1 / 0 if each.site == "office" else make_plan(each, *a, **k),
    )

    with pytest.raises(CommandError, match=r"could not be scheduled: office \(ZeroDivisionError"):
        load(folder, "--replay", 1)

    assert set(Schedule.objects.values_list("building__site", flat=True)) == {"shop"}


def test_a_real_portfolios_replay_is_quiet(shared):
    load(shared / "data/portfolios/uk")

    deviations = Alert.objects.filter(kind__in=["shortfall", "surplus"], building__isnull=False)
    assert 0 < deviations.count() < 2 * Building.objects.count()  # Two weeks each, over Christmas.
    assert not Alert.objects.filter(kind="silent").exists()
