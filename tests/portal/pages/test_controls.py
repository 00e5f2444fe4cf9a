import pytest

from buildings.metering.readings import store_readings
from tests.buildings.imports.test_wide_files import WIDE, assert_holds_the_wide_file, table
from tests.buildings.metering.plants import series, with_plant
from tests.factories import NOW, make_building, make_user
from tests.portal.pages.reading import traces_in
from tests.portal.pages.test_import import confirm, upload, work

URL = "/buildings/office/"
MARKUP = "<img src=x>"


@pytest.fixture
def office(db):
    return with_plant()


def row(prefix, **fields):
    return {f"{prefix}-{name}": value for name, value in fields.items()}


def test_spare_rows_add_controls(admin_client, office):
    added = row("new-0", name="Cooling", unit="degC", low="22", high="29", sets_zones="on")

    response = admin_client.post(f"{URL}controls/edit/", added | row("new-1", name="", low=""), follow=True)

    control = office.controls.last()
    assert (office.controls.count(), control.column, control.unit) == (3, "Cooling", "°C")
    assert "No readings have come for Chilled water, Lights, Cooling, Lobby" in response.text


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"high": "0"}, "must be above the lowest"),
        ({"low": "nan"}, "Enter a number"),
        ({"largest_step": "0"}, "above 0"),
        ({"name": "kw"}, "Flexdesk reads kw as the building"),
        ({"name": "Lights"}, "Two controls are named Lights"),
        ({"sets_zones": "on"}, "must be in °C"),
    ],
)
def test_a_bad_row_saves_nothing_and_keeps_what_was_typed(admin_client, office, fields, message):
    rows = row("new-0", name="Pump", low="1", high="2") | row(
        "new-1", **{"name": "Fan", "low": 0, "high": 9} | fields
    )

    response = admin_client.post(f"{URL}controls/edit/", rows)

    assert message in response.text
    assert 'value="Pump"' in response.text
    assert office.controls.count() == 2


def test_an_owner_sets_limits_and_priorities_but_nothing_else(client, office):
    lobby, hall = office.zones.get(), office.zones.create(name="Hall", column="hall", low_c=18, high_c=24)
    client.force_login(make_user("olive", "owner", ["office"]))
    sent = row(f"part-{lobby.pk}", name="Mine", low_c=21, high_c=26, priority=3) | {"all-high_c": "27"}
    sent |= row(f"part-{hall.pk}", low_c=18, high_c=24, priority=0)

    client.post(f"{URL}zones/edit/", sent | row("new-0", name="More", low_c=1, high_c=2, priority=1))

    assert list(office.zones.values_list("name", "low_c", "high_c", "priority")) == [
        ("Lobby", 21, 27, 3),
        ("Hall", 18, 27, 0),
    ]


def test_the_page_charts_their_history_and_names_stay_text(admin_client, office):
    office.controls.update(unit=MARKUP)
    office.zones.update(name=MARKUP)
    store_readings(
        office, {office.controls.last(): series([1, 1, 0.75]), office.zones.get(): series([22])}, now=NOW
    )

    response = admin_client.get(f"{URL}controls/")

    assert set(traces_in(response, "control-1")["Setting"]["y"]) == {None, 1, 0.75}
    assert set(traces_in(response, "zones")["&lt;img src=x&gt;"]["y"]) == {None, 22}
    assert MARKUP not in response.text + str(traces_in(response, "control-1"))


def test_removing_says_what_is_lost_first(admin_client, office):
    zone = office.zones.get()
    store_readings(office, {zone: series([22])}, now=NOW)

    assert "Its readings of Wed 11 Jun are deleted" in admin_client.get(f"/zones/{zone.pk}/remove/").text
    admin_client.post(f"/zones/{zone.pk}/remove/")
    assert (office.zones.count(), office.meters.count()) == (0, 0)


def test_they_can_be_picked_from_a_files_columns_and_then_imported(admin_client):
    office = make_building()
    url = upload(admin_client, WIDE)
    assert "4 columns of this file go to no meter" in admin_client.get(url).text
    sent = {"columns-TOTAL_FORMS": 4, "columns-INITIAL_FORMS": 4, "all-low_c": 20, "all-high_c": 25}
    sent |= row("columns-0", column="chw_c", role="control", name="Water", unit="°C", low=6, high=12)
    sent |= row("columns-1", column="light", role="control", name="Lights", low=0.5)
    sent |= row("columns-2", column="lobby_c", role="zone", name="Lobby") | row("columns-3", column="doors")

    assert "Highest: This field is required" in admin_client.post(f"{url}columns/", sent).text
    admin_client.post(f"{url}columns/", sent | {"columns-1-high": 1})
    work()
    assert "0.75 to 1" in admin_client.get(url).text
    confirm(admin_client, url)

    assert_holds_the_wide_file(office)
    assert office.zones.get().high_c == 25


@pytest.mark.parametrize(("heading", "shown"), [("light", "0.5 to 1"), ("humidity_pct", "0.5 to 1 %")])
def test_a_file_without_load_has_a_preview(admin_client, office, heading, shown):
    url = upload(admin_client, table(heading, "06:00,1", "06:30,0.5"))

    assert shown in admin_client.get(url).text
    assert "Imported 2 readings" in confirm(admin_client, url).text
