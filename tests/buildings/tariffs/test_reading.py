import gzip
import io
from datetime import UTC, datetime

import pytest
import xlsxwriter

from buildings.errors import InputError
from buildings.metering.formats.options import Options
from buildings.tariffs.reading import read_prices


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_prices(content, "prices.csv", Options("Europe/Berlin", **options), "EUR").per_kwh


def table(header, first="120", second="-5", mark=","):
    return f"{header}\n2025-06-13 10:00{mark}{first}\n2025-06-13 11:00{mark}{second}\n"


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table("Time,Price (EUR/MWh)"), {}),
        (table("timestamp,price_per_kwh", "0.12", "-0.005"), {}),
        (table("Zeit;Preis ct/kWh", "12,0", "-0,5", ";"), {}),
        (table("Time,Price per kWh", "€0.12", "-€0.005"), {}),
        ("Day-ahead prices in EUR/MWh\n\n" + table("Time,Price"), {}),
        (table("Time,Volume (MWh),Price (€/MWh)", "900,120", "800,-5"), {}),
        (table("Time,North,South", "1,120", "2,-5"), {"channel": "south", "unit": "MWh"}),
    ],
)
def test_prices_come_per_kwh(text, options):
    prices = read(text, **options)

    assert prices.values.tolist() == pytest.approx([0.12, -0.005])
    assert (prices.start, prices.minutes.tolist()) == (datetime(2025, 6, 13, 8, tzinfo=UTC), [60, 60])


def test_a_workbook_is_read():
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"default_date_format": "yyyy-mm-dd hh:mm", "remove_timezone": True}
    ) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Start", "EUR/MWh"])
        for row, price in enumerate([80.5, 0, -12], 1):
            sheet.write_row(row, 0, [datetime(2025, 6, 13, 10, 15 * row, tzinfo=UTC), price])

    prices = read(content.getvalue())

    assert (prices.values.tolist(), set(prices.minutes)) == ([0.0805, 0, -0.012], {15})


@pytest.mark.parametrize(("day", "hours"), [("2025-10-26", [0, 1, 2, 2, 3, 4]), ("2025-03-30", [0, 1, 3, 4])])
def test_a_change_of_the_clocks_leaves_no_gap_and_loses_no_price(day, hours):
    rows = [f"{day} {hour:02}:00,{number}" for number, hour in enumerate(hours)]

    prices = read("\n".join(["Time,Price per kWh", *rows]))

    assert prices.values.tolist() == [*range(len(hours))]
    assert (prices.end - prices.start).total_seconds() == 3600 * len(hours)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("Time,Price"), "does not say whether 'Price' is a price per kWh or per MWh"),
        (table("Time,Usage kWh"), "does not say whether"),
        (table("Time,Price USD/MWh"), "in USD, but the tariff is in EUR"),
        (table("Time,Price per kWh", "£0.10", "£0.20"), "in £, but the tariff is in EUR"),
        (table("Time,Buy price,Sell price", "1,2", "3,4"), "several columns"),
        (table("Time,EUR/MWh") + "2025-06-13 12:00,dear\n", "line 4: 'dear' is not a usable number"),
        (table("Time,EUR/MWh") + "2025-06-13 11:00,7\n", "same time and another value"),
        ("Time,EUR/MWh\n2025-06-13 00:00,1\n2025-06-14 00:00,2\n", "over an hour apart"),
        (gzip.compress(table("Time,EUR/MWh").encode(), mtime=0), "is an archive"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_surely_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)
