import pytest

from buildings.portfolio.models import Building
from buildings.schedules.outlooks import (
    make_outlook_shares,
    make_outlooks,
    save_outlook_shares,
    save_outlooks,
)
from buildings.schedules.track_record import building_records, portfolio_record
from portal.ui.formatting import power
from tests.buildings.schedules.portfolios import pooled_buildings
from tests.factories import DAY, NOW, make_user
from tests.portal.pages.reading import csv_rows, traces_in

OUTLOOK = "/schedule/outlook/"


@pytest.fixture
def buildings(db):
    return pooled_buildings(replay_days=5)


@pytest.fixture
def outlooks(buildings):
    for building in buildings:
        save_outlooks(building, make_outlooks(building, NOW), NOW)
    save_outlook_shares(make_outlook_shares())


def test_the_gain_and_the_record_are_on_the_pages_and_in_the_export(admin_client, buildings):
    rows = csv_rows(admin_client.get("/schedule/", {"download": "schedule"}))
    gain_kw = sum(float(row["firm_kw"]) - float(row["own_firm_kw"]) for row in rows) / 24
    draft = buildings[0].schedules.last()

    assert gain_kw > 5
    assert sum(float(row["pooling_gain_kw"]) for row in rows) / 24 == pytest.approx(gain_kw)
    assert power(gain_kw, signed=True) in admin_client.get("/schedule/").text
    assert power(draft.pooling_gain_kw.mean(), signed=True) in admin_client.get(f"/schedule/{draft.pk}/").text
    for url in ("/", "/schedule/"):
        assert f"<dd>{portfolio_record(NOW).held_pct:.0f}%" in admin_client.get(url).text
        assert "Without pooling" in traces_in(admin_client.get(url))


def test_an_owner_sees_the_record_of_their_own_buildings_only(client, buildings):
    client.force_login(make_user("owner", "owner", ["north"]))
    record = building_records(buildings, NOW)[buildings[0].pk]

    (row,) = csv_rows(client.get("/my-buildings/", {"download": "buildings"}))

    assert float(row["own_held_pct"]) == pytest.approx(record.own_held_pct)
    assert f"<dd>{record.own_held_pct:.0f}%" in client.get("/buildings/north/").text


@pytest.mark.usefixtures("outlooks")
def test_the_outlook_opens_on_next_month_and_its_shares_add_up(admin_client):
    Building.objects.filter(site="north").update(name="=1+1<img src=x>")
    response = admin_client.get(OUTLOOK)
    rows = csv_rows(admin_client.get(OUTLOOK, {"download": "outlook-buildings"}))

    assert "Outlook for July 2025" in response.text
    assert (
        f"{power(sum(float(row['share_kw']) for row in rows))} is firm from 14:00 to 18:00" in response.text
    )
    assert "<img src=x" not in response.text
    assert "'=1+1<img src=x>" in [row["building"] for row in rows]


@pytest.mark.usefixtures("outlooks")
def test_the_outlook_follows_the_chosen_month_and_window(admin_client):
    query = {"month": "2025-06", "from": "1", "to": "5", "days": "all", "download": "outlook-days"}
    rows = csv_rows(admin_client.get(OUTLOOK, query))

    assert (rows[0]["day"], rows[-1]["day"]) == ("2025-06-12", "2025-06-30")
    assert {row["counts"] for row in rows} == {"true"}
    assert float(rows[0]["expected_kw"]) == pytest.approx(300, rel=0.1)
    assert "must end after it starts" in admin_client.get(OUTLOOK, {"from": "20", "to": "6"}).text
    assert "14:00 to 18:00" in admin_client.get(OUTLOOK, {"from": "²", "to": "99", "month": "x"}).text


def test_without_an_outlook_the_page_says_so_and_makes_none(admin_client, buildings):
    assert "There is no outlook yet" in admin_client.get(OUTLOOK).text
    assert not buildings[0].outlooks.exists()


@pytest.mark.usefixtures("outlooks")
@pytest.mark.parametrize("historic_until", [None, NOW])
def test_a_total_says_how_many_buildings_it_lacks(admin_client, buildings, historic_until, clock):
    Building.objects.update(historic_until=historic_until)
    clock.move_to(NOW + (400 if historic_until else 0) * DAY)
    admin_client.force_login(make_user("later", "staff"))
    assert "left out" not in admin_client.get(OUTLOOK).text

    buildings[0].outlooks.all().delete()

    assert "1 building left out" in admin_client.get(OUTLOOK).text
