from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from buildings.events.models import Event
from buildings.portfolio.models import Programme
from tests.factories import DAY, HOUR, NOW

START = NOW.replace(minute=0, second=0) + DAY
ORDER = {"start": START.isoformat(), "end": (START + HOUR).isoformat(), "target_kw": 50}


def create(api, key="order-1", body=ORDER):
    return api.post("/api/v1/events/", body, format="json", headers={"Idempotency-Key": key})


def test_a_repeat_gives_the_same_event_and_another_body_is_refused(api, api_as, staff):
    first = create(api)
    again = create(api_as(staff), body=dict(reversed(ORDER.items())))
    changed = create(api, body=ORDER | {"target_kw": 60})

    assert (again.status_code, again.json()) == (201, first.json())
    assert (changed.status_code, changed.json()["code"]) == (409, "idempotency_key_reused")
    assert Event.objects.get().target_kw == 50


def test_a_refused_request_does_not_use_up_its_key(api):
    assert create(api, body=ORDER | {"target_kw": -1}).status_code == 400
    assert list(create(api, "x" * 256).json()["fields"]) == ["Idempotency-Key"]
    assert create(api).status_code == 201


@pytest.mark.django_db(transaction=True)
def test_several_at_once_make_one_event(api_as, staff):
    Programme.default()
    clients, together = [api_as(staff) for _ in range(4)], Barrier(4)

    def send(api):
        together.wait()
        try:
            response = create(api)
            return response.status_code, response.json().get("id")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(send, clients)) == {(201, Event.objects.get().pk)}
