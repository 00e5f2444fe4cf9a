from buildings.demo import feed
from buildings.demo.setup import bring_trade_up_to_date, bring_up_to_date
from buildings.demo.sites import ROUND_THE_CLOCK
from buildings.events.delivery import delivery_of
from buildings.events.models import Event
from buildings.settlements.models import Settlement
from tests.factories import HOUR, NOW


def test_there_are_settled_running_and_coming_events_and_no_breakdown_passes_for_a_cut(db, monkeypatch):
    monkeypatch.setattr(feed, "ESTABLISHED", ROUND_THE_CLOCK)
    now = NOW + 1.5 * HOUR  # A breakdown began with the running event, too lately to have an alert.
    bring_up_to_date(now, print)

    bring_trade_up_to_date(now)

    events = list(Event.objects.all())
    assert [event.status_at(now) for event in events] == ["coming", "running", "over", "over"]
    assert Settlement.objects.count() == 2
    parts = [delivery_of(events[1], call) for call in events[1].calls.taking_part()]
    assert parts
    assert all(0.8 < part.mean_kw / part.target_kw < 1.4 for part in parts)
