from datetime import date
from decimal import Decimal

import pytest

from buildings.notifications.letters import letter_of
from buildings.notifications.models import Message
from buildings.portfolio.models import Programme
from buildings.settlements.finalising import finalise
from buildings.settlements.models import Statement
from tests.factories import NOW, make_building, make_user

pytestmark = pytest.mark.django_db
MONTH = date(2020, 6, 1)


def final_statement(amounts, by, **fields):
    Message.objects.all().delete()
    statement = Statement.objects.create(
        programme=Programme.default(), month=MONTH, currency="GBP", made_at=NOW, checked_at=NOW, **fields
    )
    for building, amount in amounts.items():
        statement.lines.create(
            building=building, kind="energy", day=MONTH, amount=amount, owner_amount=amount * Decimal("0.8")
        )
    for _ in range(2):
        finalise(statement, by=by, now=NOW)
    return sorted((each.user.username, letter_of(each).items[0].detail) for each in Message.objects.all())


def test_an_owner_is_told_their_share_and_of_a_correction_that_removes_it(mill, miller, owner, admin):
    shop = make_building("shop")
    make_user("keeper", "owner", ["shop"])

    first = final_statement({mill: 2000, shop: 50, None: -10}, admin)
    second = final_statement({mill: 2000}, admin, version=2)

    assert first == [("admin", "2,040.00 GBP"), ("keeper", "40.00 GBP"), ("miller", "1,600.00 GBP")]
    assert ("keeper", "0.00 GBP") in second
    assert letter_of(Message.objects.first()).subject.startswith("Corrected statement for June 2020")


def test_replayed_money_is_no_news(mill, miller, admin):
    assert final_statement({mill: 100}, admin, replayed=True) == []
