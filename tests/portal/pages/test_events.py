from datetime import timedelta

import pytest
from django.urls import reverse

from buildings.events.alerts import alert_on_events
from buildings.events.models import Event
from tests.buildings.events.portfolio import START, called_event, make_offices, meter, new_event, states
from tests.factories import HOUR, make_user
from tests.portal.pages.reading import csv_rows, figure_in, traces_in

FORM = {
    "start": "2025-06-11T14:00",
    "end": "2025-06-11T16:00",
    "target_kw": 80,
    "confidence_pct": 90,
    "kind": "regular",
}
SCRIPT = "<script>alert(1)</script>"


@pytest.fixture
def offices(db):
    return make_offices()


@pytest.fixture
def as_(client, offices):
    people = {"staff": make_user("staff", "staff"), "owner": make_user("owner", "owner", ["office-a"])}

    def sign_in(name):
        client.force_login(people[name])
        return client

    return sign_in


def test_staff_create_call_amend_and_cancel(as_):
    staff = as_("staff")
    made = staff.post(reverse("event-new"), FORM | {"note": SCRIPT}, follow=True)
    event = Event.objects.get()
    assert (event.start, "2 buildings proposed" in made.text, SCRIPT in made.text) == (START, True, False)

    assert (
        "Covered, with 2 answers to come"
        in staff.post(reverse("event-send", args=[event.pk]), follow=True).text
    )
    amend = reverse("event-amend", args=[event.pk])
    assert 'value="2025-06-11T14:00"' in staff.get(amend).text
    change = FORM | {"kind": "test", "reason": "A drill", "version": 1}
    assert "BST, test. A drill" in staff.post(amend, change, follow=True).text
    assert "Someone else has amended" in staff.post(amend, change).text
    assert "Nothing needs to be cut" in staff.post(reverse("event-cancel", args=[event.pk]), follow=True).text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": "2025-06-11T13:00"}, "The end must come after the start."),
        ({"start": "2025-10-26T01:30"}, "The clocks change then"),
        ({"start": "2025-06-10T14:00", "end": "2025-06-10T15:00"}, "name the buildings that took part"),
    ],
)
def test_a_refusal_keeps_what_was_typed(as_, change, message):
    answer = as_("staff").post(reverse("event-new"), FORM | change | {"note": "Keep me"})

    assert message in answer.text
    assert "Keep me" in answer.text
    assert not Event.objects.exists()


def test_an_owner_sees_a_call_only_once_it_is_sent_and_only_their_part(as_, offices):
    proposed, owner = new_event(START + 3 * HOUR, target_kw=123), as_("owner")
    assert owner.get(reverse("event", args=[proposed.pk])).status_code == 404
    assert owner.get(reverse("call", args=[offices[0].calls.get().pk])).status_code == 404

    event = called_event(target_kw=77)
    call, page = event.calls.get(building=offices[0]), owner.get(reverse("event", args=[event.pk])).text
    assert "Can you cut 38 kW?" in page
    assert "77 kW" not in page
    assert "Please answer 1 call" in owner.get(reverse("my-buildings")).text
    declined = owner.post(reverse("call-decline", args=[call.pk]), {"reason": SCRIPT}, follow=True).text
    assert "proposed" not in declined
    assert SCRIPT not in declined
    assert states(event) == {"office-a": "declined", "office-b": "called", "office-c": "proposed"}


def test_the_live_view_shows_who_is_short_and_the_alert_leads_to_it(as_, offices, clock):
    event, now = called_event(), START + timedelta(minutes=30)
    meter(offices[0], now, [(START, event.end, 50)])
    meter(offices[1], now)
    alert_on_events(now)
    clock.move_to(now)
    staff, url = as_("staff"), reverse("event", args=[event.pk])

    page, rows = staff.get(url), csv_rows(staff.get(f"{url}?download=calls"))
    traces, at = traces_in(page, "delivery"), figure_in(page, "delivery")["x"].index("2025-06-11 14:15")
    assert [(row["site"], row["response"]) for row in rows] == [
        ("office-b", "short"),
        ("office-a", "on target"),
    ]
    assert [traces[name]["y"][at] for name in ("Baseline", "Target", "Metered")] == pytest.approx(
        [400, 320, 350], abs=15
    )
    assert f'href="{url}"' in staff.get(reverse("alert", args=[offices[1].alerts.get().pk])).text
    assert "In an event" in staff.get(reverse("buildings")).text
    assert "In an event" not in staff.get(reverse("buildings"), {"show": "attention"}).text
    assert "Check the baseline" in staff.get(reverse("call", args=[offices[0].calls.get().pk])).text


def test_an_events_exclusions_cannot_be_withdrawn_nor_its_building_deleted(offices, admin_client):
    called_event()
    office = offices[0]

    assert (
        admin_client.post(reverse("exclusion-withdraw", args=[office.exclusions.first().pk])).status_code
        == 404
    )
    refused = admin_client.post(reverse("admin-building-remove", args=[office.pk]), {"site": office.site})
    assert "which is not over" in refused.text
    assert office.exclusions.count() == 3
