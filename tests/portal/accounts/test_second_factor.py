from datetime import timedelta

import pytest
from django.urls import resolve, reverse

from buildings.accounts.models import RecoveryCode, SecondFactor
from buildings.portfolio.people import issue_token
from tests.factories import NOW, PASSWORD
from tests.portal.accounts.steps import browser, is_signed_in, set_up_factor, shown, sign_in
from tests.portal.pages.world import routes

STEP = timedelta(seconds=30)
SET_UP = "/account/second-factor/"


@pytest.fixture
def own(staff):
    sign_in(client := browser())
    return client


@pytest.fixture
def factor(own, clock):
    made = set_up_factor(own)
    clock.shift(STEP)
    return made


def gets_in(code):
    sign_in(client := browser())
    client.post("/sign-in/code/", {"code": code})
    return is_signed_in(client)


def pages():
    urls = [reverse(route) for route, takes_argument in routes().items() if not takes_argument]
    return [url for url in urls if getattr(resolve(url).func, "login_required", True)]


def test_setting_up_needs_the_password_and_a_right_code_and_ends_other_sessions(own):
    sign_in(elsewhere := browser())
    assert "code is wrong" in own.post(SET_UP, {"old_password": PASSWORD, "code": "12345"}).text
    assert "not your password" in own.post(SET_UP, {"old_password": "a guess", "code": "123456"}).text
    assert not SecondFactor.objects.exists()

    app, codes = set_up_factor(own)

    assert (is_signed_in(own), is_signed_in(elsewhere), gets_in(app())) == (True, False, False)
    stored = SecondFactor.objects.get().secret
    assert stored.reveal() not in stored.token
    assert codes[0].replace("-", "") not in str(RecoveryCode.objects.values())


def test_a_session_from_before_the_factor_does_not_come_back_when_it_is_removed(own):
    sign_in(idle := browser())
    _, codes = set_up_factor(own)

    own.post(f"{SET_UP}remove/", {"old_password": PASSWORD, "code": codes[0]})

    assert (is_signed_in(own), is_signed_in(idle)) == (True, False)


def test_a_password_alone_reaches_no_page_and_the_code_leads_on(factor):
    client = browser()
    code_page = sign_in(client, next="/alerts/")["Location"]

    assert len(pages()) > 30
    assert {client.get(url)["Location"].partition("?")[0] for url in pages()} == {"/sign-in/"}
    assert client.post(code_page, {"code": factor[0]()})["Location"] == "/alerts/"
    assert is_signed_in(client)


def test_a_code_counts_once_and_for_a_minute(factor, clock):
    app, _ = factor
    assert [gets_in(app()), gets_in(app())] == [True, False]
    for steps_late, counts in ((1, True), (2, False)):
        clock.shift(STEP)
        code = app()
        clock.shift(steps_late * STEP)
        assert gets_in(code) == counts


def test_the_password_must_be_recent_and_still_right(factor, staff, clock):
    late, outdated = browser(), browser()
    sign_in(late)
    clock.shift(timedelta(minutes=10))
    late.post("/sign-in/code/", {"code": factor[0]()})
    sign_in(outdated)
    staff.set_password("another phrase")
    staff.save()
    outdated.post("/sign-in/code/", {"code": factor[0]()})

    assert (is_signed_in(late), is_signed_in(outdated)) == (False, False)


def test_wrong_codes_stop_the_apps_codes_for_the_day_but_no_recovery_code(factor, clock):
    app, codes = factor
    for _ in range(4):
        assert not any(gets_in(code) for code in [*["12345"] * 5, app()])
        clock.shift(timedelta(minutes=15))

    assert [gets_in(code) for code in (app(), codes[0].upper(), codes[0])] == [False, True, False]
    clock.shift(timedelta(days=1))
    assert gets_in(app())


def test_new_recovery_codes_and_removal_need_a_code(own, factor):
    app, old = factor
    proof = {"old_password": PASSWORD}
    new = shown(own.post(f"{SET_UP}codes/", proof | {"code": app()}), "codes").split()
    assert [gets_in(old[0]), gets_in(new[0])] == [False, True]

    assert "is wrong" in own.post(f"{SET_UP}remove/", proof | {"code": old[1]}).text
    own.post(f"{SET_UP}remove/", proof | {"code": new[1]})
    assert is_signed_in(own)
    assert sign_in(browser())["Location"] == "/"


def test_a_required_factor_comes_before_every_page_but_not_before_a_token(admin_client, own, staff, owner):
    admin_client.post("/admin/people/rules/", {"second_factor_for": "staff"})
    sign_in(owners := browser(), "owner")
    bearer = {"Authorization": f"Bearer {issue_token(staff, now=NOW)}"}

    answers = [send(url) for url in pages() if url != SET_UP for send in (own.get, own.post)]
    assert {answer["Location"] for answer in answers} == {SET_UP}
    assert own.get("/api/v1/buildings/").status_code == 401
    assert browser().get("/api/v1/buildings/", headers=bearer).status_code == 200
    assert is_signed_in(owners)
    set_up_factor(own)
    assert is_signed_in(own)


def test_an_admin_resets_anothers_factor_but_not_their_own(admin_client, admin, staff, own, factor):
    assert admin_client.post(f"/admin/people/{admin.pk}/second-factor/").status_code == 404
    admin_client.post(f"/admin/people/{staff.pk}/second-factor/")

    assert not is_signed_in(own)
    assert sign_in(browser())["Location"] == "/"


def test_after_the_secret_key_is_lost_only_a_recovery_code_gets_in(factor, settings):
    settings.SECRET_KEY = "another key"

    assert [gets_in(factor[0]()), gets_in(factor[1][0])] == [False, True]
