from datetime import UTC, datetime

from tests.factories import NOW, run_jobs


def day_of(draft, **fields):
    return {"start": f"{draft.day}T00:00", "end": f"{draft.day}T12:00"} | fields


def test_an_owners_outage_empties_the_draft_until_it_is_withdrawn(world, as_):
    client, draft = as_("owner"), world.draft
    client.post(world.url("building-declare"), day_of(draft, what=draft.resource_id))
    run_jobs(NOW)
    draft.refresh_from_db()
    outage = draft.resource.outages.get(declared_by=world.people["owner"])

    assert (draft.scheduled_kw == 0).tolist() == [True] * 12 + [False] * 12
    client.post(f"/outages/{outage.pk}/withdraw/")
    run_jobs(NOW)
    draft.refresh_from_db()
    assert draft.scheduled_kw.min() > 0


def test_a_closure_is_read_on_the_buildings_clock_and_warns_of_what_is_already_promised(world, as_):
    closure = {"what": "closure", "start": "2025-06-11T14:00", "end": "2025-06-11T18:00"}
    response = as_("owner").post(world.url("building-declare"), closure, follow=True)

    assert world.mill.exclusions.filter(kind="closure").last().start == datetime(2025, 6, 11, 13, tzinfo=UTC)
    assert "already promised" in response.text


def test_a_bad_declaration_says_why(world, as_):
    for changes, cause in [
        ({"start": "0001-01-01T00:00"}, "Enter a year from"),
        ({"end": "2025-01-01T00:00"}, "The end must come after the start"),
        ({"start": "2025-03-30T01:30"}, "The clocks change then"),
        ({"what": world.bakery.resources.get().pk}, "Select a valid choice"),
    ]:
        fields = day_of(world.draft, what="outage") | changes
        assert cause in as_("owner").post(world.url("building-declare"), fields).text
