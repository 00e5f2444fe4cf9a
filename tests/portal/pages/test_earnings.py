import io
from datetime import date
from decimal import Decimal as D
from types import SimpleNamespace

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from buildings.portfolio.models import Building
from buildings.settlements.catch_up import settle_due
from buildings.settlements.finalising import finalise
from portal.ui.money import money
from portal.views.nominations.wording import money as expected_money
from tests.buildings.settlements.making import (
    AUGUST,
    curtail,
    draw,
    nominate,
    set_terms,
    statement_of,
    steady,
)
from tests.factories import HOUR, make_user
from tests.portal.pages.reading import csv_rows, download_urls, traces_in
from tests.snapshots import built_once


@pytest.fixture
def july(db, clock, request):
    clock.move_to(AUGUST)
    made = settled_july()
    request.getfixturevalue("staff")  # Afterwards, since only an empty database is filled from the copy.
    return made


@built_once
def settled_july():
    """The mill delivers its 50 kW, and the bakery 13: 630 reserved, 126 of energy and a penalty of 148."""
    set_terms()
    mill, bakery = steady("mill", first="06-28 00:00"), steady("bakery", 777, first="06-28 00:00")
    nominate({mill: 50, bakery: 50})
    event = curtail({mill: 150, bakery: 764})
    settle_due(AUGUST)
    return SimpleNamespace(
        mill=mill,
        bakery=bakery,
        event=event,
        owner=make_user("miller", "owner", ["mill"]),
        report=reverse("event-report", args=[event.pk]),
    )


def statement_url(route="statement", **series):
    return reverse(route, args=[statement_of(**series).pk])


def sheets_of(client, url):
    book = openpyxl.load_workbook(io.BytesIO(client.get(url, {"format": "xlsx"}).content))
    return {sheet.title: list(sheet.iter_rows()) for sheet in book}


def all_that_is_served(client, urls):
    pages = [client.get(url) for url in urls]
    files = [client.get(url) for page in pages for url in download_urls(page)]
    cells = [
        cell for url in urls[1:] for rows in sheets_of(client, url).values() for row in rows for cell in row
    ]
    return " ".join([each.text for each in pages + files] + [str(cell.value) for cell in cells])


def correct_the_bakery(july, staff):
    draw(july.bakery, *july.event.period, 727, source="bakery.csv", user=staff, now=AUGUST + HOUR)
    settle_due(AUGUST + HOUR)


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (D("1820.44"), "USD", "$1,820.44"),
        (D("-526"), "GBP", "\N{MINUS SIGN}£526.00"),
        (D("1500.000"), "JPY", "¥1,500"),
        (D("-0.001"), "CHF", "CHF\xa00.00"),
        (None, "USD", "\N{EN DASH}"),
    ],
)
def test_money_is_written_in_its_currency(amount, currency, text):
    assert money(amount, currency) == text


def test_staff_follow_the_total_down_to_the_days_behind_a_baseline(july, client, staff):
    client.force_login(staff)
    lines = csv_rows(client.get(statement_url(), {"download": "lines"}))
    days = csv_rows(client.get(july.report, {"building": "mill", "download": "days"}))

    assert "$608.00" in client.get(reverse("earnings")).text
    assert sum(D(row["amount"]) for row in lines) == 608
    assert [row["amount"] for row in lines if row["kind"] == "penalty"] == ["-148.00"]
    assert traces_in(client.get(july.report), "delivery")["Baseline"]["y"][0] == 977
    assert [row["event_hours_kw"] for row in days if row["weight_pct"]] == ["200"] * 10


def test_an_owner_gets_their_own_money_and_no_total(july, client, staff):
    client.force_login(july.owner)
    urls = [reverse("earnings"), july.report, statement_url()]
    served = all_that_is_served(client, urls)
    correct_the_bakery(july, staff)
    served += all_that_is_served(client, [*urls[:2], statement_url()])
    served += client.get(july.report, {"building": "bakery"}).text
    served += client.get(reverse("earnings"), {"building": "bakery"}).text.replace("building=bakery", "")

    assert "$420.00" in served
    assert "Another building&#x27;s data changed." in served
    for secret in ("Bakery", "bakery.csv", "608.00", "630.00", "126.00", "148.00", "777.000", "977.0"):
        assert secret not in served


def test_staff_can_print_an_owners_statement_but_an_owner_cannot_ask_for_anothers(july, client, staff):
    baker = make_user("baker", "owner", ["bakery"])
    sites = []
    for person in (staff, july.owner):
        client.force_login(person)
        rows = csv_rows(client.get(statement_url(), {"owner": baker.pk, "download": "buildings"}))
        sites.append([(row["site"], row["amount"]) for row in rows])

    assert sites == [[("bakery", "5.60")], [("mill", "420.00")]]


def test_a_stranger_finds_neither_report_nor_statement(july, client, owner):
    client.force_login(owner)

    assert [client.get(url).status_code for url in (july.report, statement_url())] == [404, 404]
    assert "Nothing has been earned yet" in client.get(reverse("earnings")).text


def test_a_correction_shows_its_difference_from_what_was_final(july, client, staff):
    client.force_login(staff)
    first = statement_url()
    assert client.post(statement_url("statement-finalise")).status_code == 302

    correct_the_bakery(july, staff)

    rows = csv_rows(client.get(statement_url(), {"download": "differences"}))
    assert {row["kind"]: row["difference_amount"] for row in rows} == {
        "reservation": "370.00",
        "energy": "74.00",
        "penalty": "148.00",
    }
    assert "bakery.csv, by staff" in client.get(july.report).text
    assert "$608.00" in client.get(first).text
    assert "has been replaced" in client.get(first).text


def test_missing_readings_are_named_and_need_agreement(july, client, staff):
    curtail({steady("silent", end="07-20 15:00"): None}, "07-20 14:00")
    settle_due(AUGUST)
    client.force_login(staff)
    url = statement_url("statement-finalise")

    assert "No readings from 15:00 to 16:00 EDT." in client.get(statement_url()).text
    assert (
        csv_rows(client.get(reverse("earnings"), {"download": "statements"}))[0]["labels"] == "data missing"
    )
    assert "or agree to this" in client.post(url).text
    client.post(url, {"accept_missing": "on"})
    assert statement_of().finalised_by == staff


def test_currencies_and_replayed_money_are_never_added_together(july, client, staff):
    set_terms(currency="JPY", first_day=date(2025, 7, 20), nomination_period="day")
    nominate({july.mill: 3}, "07-20", "07-20")
    nominate({july.mill: 5}, "07-21", "07-21", replayed=True)
    settle_due(AUGUST)
    client.force_login(staff)

    purses = client.get(reverse("earnings")).context["purses"]

    assert [(each["figures"][0][1], each["replayed"]) for each in purses] == [
        ("¥30", False),
        ("$608.00", False),
        ("¥50", True),
    ]


def test_a_workbook_holds_numbers_and_never_a_formula(july, client, staff):
    Building.objects.update(name="=1+1", simulated=True)
    finalise(statement_of(), by=staff, now=AUGUST)
    client.force_login(staff)

    sheets = sheets_of(client, statement_url())

    headings, *rows = sheets["lines"]
    rows = [{name.value: cell for name, cell in zip(headings, row, strict=True)} for row in rows]
    assert sum(row["amount"].value for row in rows) == 608
    assert {(row["building"].value, row["building"].data_type) for row in rows} == {("=1+1", "s")}
    assert {(row["status"].value, row["simulated"].value) for row in rows} == {("final", True)}


def test_a_report_that_is_not_due_says_when_it_will_be(july, client, staff):
    event = curtail({july.mill: None}, "08-05 14:00")
    client.force_login(staff)

    assert "just after Tue 5 Aug, 18:00 EDT" in client.get(reverse("event-report", args=[event.pk])).text


def test_queries_do_not_grow_with_the_buildings_that_were_paid(july, client, staff):
    def counts(event):
        found = []
        for url in (reverse("earnings"), statement_url(), reverse("event-report", args=[event.pk])):
            for query in ({}, {"format": "xlsx"}):
                with CaptureQueriesContext(connection) as queries:
                    client.get(url, query)
                found.append(len(queries))
        return found

    client.force_login(staff)
    before = counts(july.event)
    larger = curtail({steady(f"more-{n}", first="07-01 00:00"): 190 for n in range(4)}, "07-24 14:00")
    settle_due(AUGUST)

    assert counts(larger) == before


def test_the_report_and_the_working_draw_the_baseline_as_the_event_page_does(july, client, staff):
    client.force_login(staff)
    working = reverse("baseline", args=[july.mill.deliveries.get().baseline_id])

    for url, chart in ((july.report, "delivery"), (working, "baseline")):
        assert traces_in(client.get(url), chart)["Baseline"]["line"]["color"] == "var(--chart-baseline)"


def test_an_expected_amount_has_the_same_sign_as_a_settled_one():
    assert [expected_money(each, "GBP") for each in (352.4, -1730.2)] == ["£352", "\N{MINUS SIGN}£1,730"]
