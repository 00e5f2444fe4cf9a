import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from buildings.tariffs.models import Tariff
from buildings.tariffs.prices import tariff_of
from buildings.tariffs.service import put_on_tariff, save_tariff
from tests.factories import NOW, make_building, make_user
from tests.portal.pages.reading import traces_in

URL = "/buildings/office/tariff/"
PEAK = {
    "start": "16:00",
    "end": "19:00",
    "price_per_kwh": "0.4125",
    "weekdays": [0, 1, 2, 3, 4],
    "months": [6],
}


@pytest.fixture
def office(db):
    return make_building()


@pytest.fixture
def client(client, office):
    client.force_login(make_user("olive", "owner", [office.site]))
    return client


def enter(client, *periods, currency="gbp"):
    sent = {"name": "Flex", "currency": currency, "standard_price_per_kwh": "0.2"}
    sent |= {"periods-TOTAL_FORMS": len(periods), "periods-INITIAL_FORMS": 0}
    for number, period in enumerate(periods):
        sent |= {f"periods-{number}-{name}": value for name, value in period.items()}
    return client.post(f"{URL}edit/", sent, follow=True)


def send(client, **fields):
    file = SimpleUploadedFile("prices.csv", b"Time,Price\n2025-06-12 10:00,120\n2025-06-12 11:00,-5\n")
    return client.post(f"{URL}upload/", {"file": file, "currency": "GBP"} | fields, follow=True)


def charted(response):
    return set(traces_in(response, "prices")["Price"]["y"])


def test_an_entered_tariff_is_charted_and_described(client):
    response = enter(client, PEAK)

    assert charted(response) == {0.2, 0.4125}
    assert all(text in response.text for text in ["16:00 to 19:00", "Mon to Fri", "0.4125 GBP"])


@pytest.mark.parametrize(
    ("periods", "currency", "message"),
    [
        ([PEAK, PEAK], "GBP", "overlap"),
        ([PEAK | {"end": ""}], "GBP", "Give both times and the price"),
        ([PEAK | {"months": []}], "GBP", "Choose at least one"),
        ([PEAK], "£", "three letters"),
    ],
)
def test_a_bad_tariff_is_not_saved_and_what_was_typed_stays(client, periods, currency, message):
    response = enter(client, *periods, currency=currency)

    assert message in response.text
    assert 'value="0.4125"' in response.text
    assert not Tariff.objects.exists()


def test_an_upload_asks_what_the_file_does_not_say_and_can_be_removed(client, office):
    assert "is a price per kWh or per MWh" in send(client).text
    assert not Tariff.objects.exists()

    assert charted(send(client, unit="MWh")) == {None, 0.12, -0.005}
    assert "in the old currency" in enter(client, currency="EUR").text
    response = client.post(f"{URL}files/{tariff_of(office).files.get().pk}/remove/", follow=True)
    assert "These days have no prices" in response.text


def test_an_owner_neither_takes_nor_changes_another_buildings_tariff(client, office):
    theirs = Tariff(name="Theirs", currency="GBP", standard_price_per_kwh=0.3)
    save_tariff(make_building("shop"), theirs, [], now=NOW)

    client.post(f"{URL}choose/", {"tariff": theirs.pk})
    assert tariff_of(office) is None

    put_on_tariff(office, theirs, now=NOW)
    assert charted(client.get(URL)) == {0.3}
    assert [enter(client).status_code, send(client, unit="MWh").status_code] == [403, 403]
