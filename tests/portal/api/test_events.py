import pytest

from buildings.events.models import Event
from buildings.notifications.models import Message
from buildings.portfolio.models import Programme
from tests.buildings.events.portfolio import make_offices
from tests.factories import make_building, make_user

URL = "/api/v1/events/"
BODY = {"start": "2025-06-11T14:00", "end": "2025-06-11T16:00:00+01:00", "target_kw": 80}


def states(answer):
    return {call["site"]: call["status"] for call in answer.json()["calls"]}


def test_an_event_from_creation_through_answers_to_cancellation(api, api_as):
    make_offices()
    owner = api_as(make_user("owner", "owner", ["office-a"]))

    made = api.post(URL, BODY, format="json")
    url = f"{URL}{made.json()['id']}/"
    assert (made.status_code, made.json()["start"], made.json()["firm_kw"]) == (
        201,
        "2025-06-11T13:00:00Z",
        100,
    )
    assert (owner.get(URL).json()["results"], owner.get(url).status_code) == ([], 404)

    assert states(api.post(f"{url}dispatch/")) == {"office-a": "called", "office-b": "called"}
    assert owner.post(f"{url}calls/office-b/answer/", {"accept": True}, format="json").status_code == 404
    assert owner.patch(url, {"target_kw": 1}, format="json").status_code == 403
    declined = owner.post(f"{url}calls/office-a/answer/", {"accept": False, "reason": "Exams"}, format="json")
    assert (states(declined), declined.json()["target_kw"]) == ({"office-a": "declined"}, None)
    assert states(api.get(url))["office-c"] == "proposed"

    amended = api.patch(url, {"kind": "test", "version": 1}, format="json").json()
    assert (amended["kind"], amended["version"], amended["target_kw"]) == ("test", 2, 80)
    assert api.post(f"{url}cancel/").json()["status"] == "cancelled"


def test_the_list_is_filtered(api):
    make_offices(2)
    first = api.post(URL, BODY | {"target_kw": 10, "dispatch": True}, format="json")
    past = {"start": "2025-06-09T14:00", "end": "2025-06-09T15:00", "sites": ["office-b"]}
    recorded = api.post(URL, BODY | past, format="json").json()

    def ids(query):
        return [event["id"] for event in api.get(f"{URL}?{query}").json()["results"]]

    assert (states(first), recorded["recorded"], recorded["status"]) == ({"office-a": "called"}, True, "over")
    assert "calls" not in api.get(URL).json()["results"][0]  # A page could hold 200,000 of them.
    assert ids("") == [first.json()["id"], recorded["id"]]
    assert ids("to=2025-06-10") == ids("site=office-b") == [recorded["id"]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"end": "2025-06-11T13:00"}, "end must come after the start"),
        ({"start": "2025-10-26T01:30"}, "start: The clocks change then"),
        ({"start": "2026-03-29T01:30"}, "start: The clocks change then"),
        ({"start": "1066-01-01T00:00Z"}, "start: Give a year"),
        ({"test": True}, "test: There is no such field"),
        ({"target_kw": "lots"}, "target_kw: Give a number"),
        ({"programme": "Nowhere"}, "Give the id or the name"),
        ({"sites": ["ofice"]}, "Did you mean 'office'"),
        ({"sites": ["office"]}, "Nobody has reviewed"),
    ],
)
def test_bad_input_is_refused_in_a_sentence(api, change, message):
    make_building()

    answer = api.post(URL, BODY | change, format="json")

    assert (answer.status_code, Event.objects.count()) == (400, 0)
    assert message in answer.json()["detail"]


def test_with_several_programmes_one_must_be_named(api):
    make_building()
    other = Programme.objects.create(name="Other", timezone="America/New_York")

    assert api.post(URL, BODY, format="json").status_code == 400
    made = api.post(URL, BODY | {"programme": other.pk, "end": "2025-06-11T15:00"}, format="json")
    assert made.json()["start"] == "2025-06-11T18:00:00Z"


def test_a_webhook_names_an_event_and_its_calls_as_the_api_does(api):
    make_offices(1)

    event = api.post(URL, BODY | {"target_kw": 40, "dispatch": True}, format="json").json()

    told = Message.objects.get().facts
    assert told["event"].items() <= event.items()
    assert told["calls"][0].items() - event["calls"][0].items() == {("building_name", "Office-A")}
