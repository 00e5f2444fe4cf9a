"""A fuzzer seldom makes a body that is right in all but one field, so these do."""

import json
from datetime import datetime

from django.db import transaction

from tests.factories import DAY, HOUR, NOW

EXTREMES = {
    str: ["a\0b", "\ud800", "é" * 3000, " "],
    int: [0, -1, 2**15, 2**31, 10**400],
    float: [-1.0, 1e-320, 1e308],
    datetime: [
        "0001-01-01T00:00+14:00",
        "1980-01-01T00:00+14:00",
        "2199-12-31T23:59-12:00",
        "9999-12-31T23:59",
    ],
    list: [[], [None], ["a\0b"], [10**30]],
}


def bodies(world):
    site, period = world.mill.site, {"start": NOW + 2 * DAY, "end": NOW + 2 * DAY + HOUR, "note": "Works"}
    order = period | {"target_kw": 50.0, "confidence_pct": 90, "energy_per_kwh": 0.5, "notified_at": NOW}
    decision = {"kw": 10.0, "reason": "Works", "version": 1}
    place = {"timezone": "UTC", "country": "GB", "subdivision": "ENG", "latitude": 1.0, "meter_id": "1"}
    limits = {"rated_kw": 5.0, "longest_run_minutes": 60, "rest_hours": 1, "most_calls_a_month": 4}
    return {
        ("post", "buildings"): {"site": "new", "name": "New", "duration_minutes": 30, **place},
        ("post", "resources"): {"site": site, "name": "New", "kind": "generator", "weekdays": [0], **limits},
        ("patch", "appliance"): {"name": "New", "rated_kw": 1.0, "rest_minutes": 5, "latest_finish": "10:00"},
        ("post", "outages"): {"resource": world.draft.resource_id, **period},
        ("post", "exclusions"): {"site": site, "kind": "closure", **period},
        ("post", "day-schedule-override"): decision | {"start": world.draft.start, "end": world.draft.end},
        ("post", "nomination-override"): decision,
        ("post", "events"): order | {"programme": str(world.draft.programme_id)},
        ("patch", "event"): {"target_kw": 60.0, "reason": "Typo", "start": world.past_event.start},
        ("post", "event-calls"): {"sites": [site]},
    }


def test_an_extreme_value_is_taken_or_refused(world, as_):
    api = as_("admin")

    def status(method, route, body):
        text = json.dumps(body, default=datetime.isoformat)
        with transaction.atomic():
            response = getattr(api, method)(world.url(f"api:{route}"), text, content_type="application/json")
            transaction.set_rollback(True)
        return response.status_code

    for call, body in bodies(world).items():
        assert status(*call, body) in (200, 201), call
        for field, value in body.items():
            for extreme in EXTREMES[type(value)]:
                refusals = (400, 409) if field == "version" else (400, 404)  # Another version is a conflict.
                assert status(*call, body | {field: extreme}) in (200, 201, *refusals), (call, field, extreme)
