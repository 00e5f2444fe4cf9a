from datetime import timedelta

import pytest

from tests.factories import PASSWORD
from tests.portal.accounts.steps import NEW_PASSWORD, browser, is_signed_in, sign_in

REFUSED = "too many tries"


def guess(count, username="staff", address="192.0.2.66"):
    return [sign_in(browser(address), username, "a wrong guess") for _ in range(count)]


def test_five_wrong_passwords_stop_that_address_for_a_quarter_of_an_hour_however_it_goes_on(staff, clock):
    assert REFUSED not in guess(5)[-1].text
    assert "Try again in 15 minutes" in sign_in(browser("192.0.2.66")).text
    assert sign_in(browser("192.0.2.2")).status_code == 302

    clock.shift(timedelta(minutes=14))
    assert "Try again in 1 minute." in guess(10)[-1].text
    clock.shift(timedelta(minutes=1))
    assert sign_in(browser("192.0.2.66")).status_code == 302


def test_a_name_that_nobody_has_is_answered_alike(staff):
    def errors(username):
        return [response.context["form"].errors for response in guess(6, username)]

    assert errors("staff") == errors("nobody")


def test_guesses_from_everywhere_stop_new_browsers_but_not_one_that_has_signed_in(staff, owner):
    known, someone_elses = browser(), browser()
    for client, username in ((known, "staff"), (someone_elses, "owner")):
        sign_in(client, username)
        client.post("/sign-out/")
    for number in range(4):
        guess(5, address=f"198.51.100.{number}")

    assert REFUSED in sign_in(browser("192.0.2.9")).text
    assert REFUSED in sign_in(someone_elses).text
    assert sign_in(known).status_code == 302


def test_a_known_browser_has_five_tries_too(staff):
    sign_in(known := browser())
    for _ in range(5):
        sign_in(known, password="a wrong guess")

    assert REFUSED in sign_in(known).text


def test_one_address_cannot_try_many_names_nor_wipe_its_count_by_signing_in(staff):
    for number in range(30):
        assert sign_in(browser("192.0.2.66")).status_code == 302
        guess(1, f"name-{number}")

    assert REFUSED in guess(1, "one-more")[0].text


def test_a_session_cannot_be_used_to_guess_its_password(admin_client):
    for _ in range(5):
        admin_client.post("/notifications/e-mail/", {"email": "new@example.com", "password": "a wrong guess"})

    assert REFUSED in admin_client.post("/password/", {"old_password": PASSWORD} | NEW_PASSWORD).text


@pytest.mark.parametrize(
    ("asked", "reached"),
    [("/alerts/?a=1", "/alerts/?a=1"), ("//example.org/", "/"), ("https://example.org/", "/"), ("/\n", "/")],
)
def test_signing_in_leads_only_to_our_own_pages(staff, asked, reached):
    assert sign_in(browser(), next=asked)["Location"] == reached


def test_a_disabled_person_and_odd_names_are_refused(staff):
    staff.is_active = False
    staff.save()
    client = browser()

    assert {sign_in(client, name).status_code for name in ("staff", "a\0b", "x" * 5000, "")} == {200}
    assert not is_signed_in(client)
