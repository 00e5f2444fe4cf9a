import pytest

from buildings.alerts.actions import acknowledge, snooze
from buildings.alerts.episodes import reconcile
from buildings.alerts.models import Alert
from buildings.events.calls import answer
from buildings.events.lifecycle import cancel_event
from buildings.notifications.escalation import escalate
from buildings.notifications.letters import letter_of
from buildings.notifications.models import Message, NotificationSettings
from buildings.notifications.sender import send_due
from buildings.portfolio.models import Building
from tests.buildings.notifications.making import MINUTE, SECOND, add_channel, dispatch, raise_alert
from tests.factories import HOUR, NOW, make_building

pytestmark = pytest.mark.django_db


def many_buildings(count):
    names = [f"Shop {number}" for number in range(count)]
    return Building.objects.bulk_create(Building(site=name, name=name, timezone="UTC") for name in names)


def subjects():
    return [letter_of(each).subject for each in Message.objects.filter(state="kept").order_by("pk")]


def escalations():
    return [
        (each.user.username, each.channel_id) for each in Message.objects.filter(kind__endswith=".escalated")
    ]


@pytest.mark.parametrize(
    ("site", "kind", "told"),
    [
        ("mill", "silent", {"miller", "staff"}),
        ("mill", "under_delivery", {"miller", "staff", "admin"}),
        ("mill", "surplus", set()),
        (None, "shortfall", {"staff", "admin"}),
        (None, "silent_connection", {"staff", "admin"}),
    ],
)
def test_each_role_hears_once_of_what_concerns_it(site, kind, told, miller, owner, staff, admin):
    for now in (NOW, NOW + MINUTE):
        raise_alert(Building.objects.filter(site=site).first(), kind, now)

    assert sorted(Message.objects.values_list("user__username", flat=True)) == sorted(told)


def test_the_past_wakes_nobody(mill, staff, admin):
    raise_alert(mill, "under_delivery", replayed=True)
    raise_alert(mill, "shortfall", ended_at=NOW)
    raise_alert(make_building("old", historic_until=NOW))
    escalate(NOW + HOUR)

    assert Alert.objects.count() == 3
    assert not Message.objects.exists()


def test_a_flood_becomes_one_digest_and_delays_neither_a_dispatch_nor_a_critical_alert(staff):
    shops = many_buildings(30)
    for number, shop in enumerate(shops):
        raise_alert(shop, now=NOW + number * SECOND)
        send_due(NOW + number * SECOND)
    dispatch(shops[0], now=NOW + MINUTE)
    raise_alert(shops[0], "under_delivery", NOW + MINUTE)

    send_due(NOW + MINUTE)
    assert [subject[:9] for subject in subjects()] == ["Cut 40 kW", "Critical:"]
    send_due(NOW + 2 * MINUTE)
    assert subjects()[2:] == ["30 alerts"]
    assert letter_of(Message.objects.first()).items[-1].text == "And 10 more"


def test_a_steady_stream_gives_three_alerts_and_then_a_digest_each_quarter_hour(staff):
    shops = many_buildings(12)
    for minute in range(25):
        if minute < len(shops):
            raise_alert(shops[minute], now=NOW + minute * MINUTE)
        send_due(NOW + minute * MINUTE + 30 * SECOND)

    assert subjects() == [*(f"Silent meter at Shop {n}" for n in range(3)), "3 alerts", "6 alerts"]


def test_a_flood_of_critical_alerts_is_one_digest_at_once(staff):
    for shop in many_buildings(5):
        raise_alert(shop, "under_delivery")

    send_due(NOW)

    assert subjects() == ["Critical: 5 alerts"]


def test_a_critical_alert_that_nobody_takes_escalates_once_to_the_admins(staff, admin):
    ignored, taken, snoozed, over = many_buildings(4)
    for shop in (ignored, taken, snoozed, over):
        raise_alert(shop, "under_delivery")
    raise_alert(ignored, "silent")
    acknowledge(taken.alerts.get(), by=staff, now=NOW)
    snooze(snoozed.alerts.get(), until=NOW + HOUR)
    reconcile(over, "under_delivery", [], now=NOW)

    escalate(NOW + 14 * MINUTE)
    assert escalations() == []
    escalate(NOW + 15 * MINUTE)
    escalate(NOW + 16 * MINUTE)
    assert escalations() == [("admin", None)]
    assert letter_of(Message.objects.first()).subject == "Not acknowledged: Under-delivery at Shop 0"


def test_an_unanswered_dispatch_escalates_when_and_to_whom_the_admin_says(staff, admin):
    pager = add_channel(staff, "json://127.0.0.1/", "apprise")
    NotificationSettings.objects.create(escalate_dispatch_minutes=5).escalate_to.add(staff)
    silent, willing, spared = many_buildings(3)
    dispatch(silent, willing)
    answer(willing.calls.get(), accepts=True, by=None, now=NOW)
    cancel_event(dispatch(spared), by=None, now=NOW)

    escalate(NOW + 5 * MINUTE)
    escalate(NOW + 6 * MINUTE)

    assert set(escalations()) == {("staff", None), ("staff", pager.pk)}
    assert len(escalations()) == 2
    assert letter_of(Message.objects.first()).subject.startswith("No answer from Shop 0, ")


def test_escalation_can_be_switched_off(mill, admin):
    NotificationSettings.objects.create(escalate_dispatch_minutes=None, escalate_alert_minutes=None)
    dispatch(mill)
    raise_alert(mill, "under_delivery")

    escalate(NOW + HOUR)

    assert escalations() == []
