from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest
from django.db import connection, transaction

from buildings.alerts.actions import acknowledge, snooze
from buildings.alerts.episodes import Episode, reconcile
from buildings.alerts.models import Alert
from tests.factories import HOUR, NOW, make_building


@pytest.fixture
def building(db):
    return make_building()


def report(building, *periods, hour=0):
    episodes = [
        Episode(NOW + start * HOUR, None if end is None else NOW + end * HOUR, NOW, "Short.")
        for start, end in periods
    ]
    reconcile(building, Alert.Kind.SHORTFALL, episodes, now=NOW + hour * HOUR)


def periods():
    return [
        ((alert.started_at - NOW) / HOUR, alert.resolved_at and (alert.resolved_at - NOW) / HOUR)
        for alert in Alert.objects.order_by("started_at")
    ]


def test_one_episode_is_one_alert_from_start_to_end(building, staff):
    report(building, (-3, None))
    acknowledge(Alert.objects.get(), by=staff, now=NOW)
    report(building, (-3, None), hour=1)
    report(building, (-3, 1), hour=4)
    report(building, (-3, 1), hour=5)

    assert periods() == [(-3, 1)]
    assert Alert.objects.get().acknowledged_by == staff


def test_a_later_episode_gets_a_new_alert(building):
    report(building, (-9, None))
    report(building, (-9, -6), (-1, None))

    assert periods() == [(-9, -6), (-1, None)]


def test_an_alert_resolves_when_its_evidence_is_corrected_away(building):
    report(building, (-3, None))
    report(building, hour=1)

    assert periods() == [(-3, 1)]


def test_overlapping_episodes_are_joined(building):
    report(building, (-5, -2), (-3, None), (-4, -3))

    assert periods() == [(-5, None)]


def test_the_first_to_acknowledge_keeps_the_alert(building, staff, admin):
    report(building, (-3, None))
    alert = Alert.objects.get()

    acknowledge(alert, by=staff, now=NOW)
    acknowledge(alert, by=admin, now=NOW + HOUR)

    assert Alert.objects.values_list("acknowledged_by", "acknowledged_at").get() == (staff.pk, NOW)


def test_a_snoozed_alert_asks_for_attention_again_afterwards(building):
    report(building, (-3, None))

    snooze(Alert.objects.get(), until=NOW + HOUR)

    assert not Alert.objects.needing_attention(NOW).exists()
    assert Alert.objects.needing_attention(NOW + HOUR).get().status_at(NOW + HOUR) == "open"


def test_two_workers_that_find_the_same_past_episode_of_the_portfolio_make_one_alert(transactional_db):
    def find():
        reconcile(None, Alert.Kind.SHORTFALL, [Episode(NOW - 2 * HOUR, NOW - HOUR, NOW, "Short.")], now=NOW)

    def find_elsewhere():
        with closing(connection):
            find()

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            find()
            other = pool.submit(find_elsewhere)
            wait([other], timeout=0.5)  # Time to go wrong, if nothing held it back.
        other.result()

    assert Alert.objects.count() == 1
