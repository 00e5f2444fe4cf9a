from datetime import timedelta

import time_machine
from rest_framework.test import APIClient

from buildings.portfolio.models import RequestCount
from buildings.portfolio.people import issue_token, revoke_token
from portal.api.rates import Limiter, add_to_count
from tests.factories import NOW

URL = "/api/v1/programmes/"
MINUTE = timedelta(minutes=1)


def ask(secret, address="127.0.0.1"):
    return APIClient().get(URL, headers={"Authorization": f"Bearer {secret}"}, REMOTE_ADDR=address)


def test_a_token_over_its_limit_waits_for_the_next_minute(api_as, staff, settings):
    settings.API_REQUESTS_PER_MINUTE = 3
    busy, quiet = api_as(staff), api_as(staff)

    with time_machine.travel(NOW.replace(second=45), tick=False) as clock:
        *allowed, refused = (busy.get(URL) for _ in range(4))
        assert [each.status_code for each in (*allowed, quiet.get(URL))] == [200] * 4
        assert (refused.status_code, refused.json()["code"], refused["Retry-After"]) == (
            429,
            "rate_limited",
            "15",
        )
        clock.shift(15)
        assert busy.get(URL).status_code == 200


def test_processes_that_share_only_the_database_keep_one_limit(db):
    processes = [Limiter() for _ in range(3)]

    def admitted(limit):
        return sum(each.admits(f"token {limit}", limit, NOW) for _ in range(limit) for each in processes)

    assert admitted(50) == 50
    assert 1000 <= admitted(1000) <= 1030


def test_the_default_takes_a_thousand_buildings_with_few_writes(db, settings, django_assert_max_num_queries):
    limiter = Limiter()

    with django_assert_max_num_queries(60):
        assert all(limiter.admits("token", settings.API_REQUESTS_PER_MINUTE, NOW) for _ in range(3000))


def test_a_clock_that_lags_does_not_restart_the_count_and_old_counts_go(db):
    add_to_count("gone", 1, NOW - 120 * MINUTE)

    assert [add_to_count("a", 1, NOW + minutes * MINUTE) for minutes in (0, -1, 0, 1)] == [1, 2, 3, 1]
    assert RequestCount.objects.get().caller == "a"


def test_guessing_stops_at_the_limit_and_shuts_nobody_else_out(staff, settings):
    settings.API_GUESSES_PER_MINUTE = 2
    theirs, neighbours, new = (issue_token(staff, now=NOW) for _ in range(3))
    ask(theirs, "127.0.0.5")
    ask(neighbours)

    guesses = [ask(secret) for secret in ("fd_1", "fd_2", "fd_3", theirs)]

    assert [each.json()["code"] for each in guesses] == ["unauthenticated"] * 2 + ["too_many_guesses"] * 2
    assert {each.status_code for each in guesses} == {401}
    assert 0 < int(guesses[-1]["Retry-After"]) <= 60
    assert [ask(neighbours).status_code, ask(new).status_code, ask(theirs, "127.0.0.6").status_code] == [
        200
    ] * 3
    with time_machine.travel(NOW + MINUTE):
        assert ask(theirs).status_code == 200


def test_a_revoked_token_is_no_guess(staff):
    secret = issue_token(staff, now=NOW)
    revoke_token(staff.tokens.get(), now=NOW)

    assert "revoked" in ask(secret).json()["detail"]
    assert not RequestCount.objects.exists()
