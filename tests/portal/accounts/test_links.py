from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from buildings.accounts.links import first_admin_path
from buildings.accounts.models import Link
from buildings.portfolio.models import User
from tests.factories import NOW, make_user
from tests.portal.accounts.steps import (
    NEW_PASSWORD,
    SITE,
    browser,
    is_signed_in,
    mailed_links,
    set_up_factor,
    shown,
    sign_in,
)

KIM = {"username": "kim", "role": "staff", "is_active": "on", "email": "kim@example.com"}
FIRST = {"username": "first"} | NEW_PASSWORD


def ask(name, address="192.0.2.1", **options):
    return browser(address).post("/password/forgot/", {"name": name}, follow=True, **options)


def recover(*arguments):
    call_command("recover", *arguments, stdout=(out := StringIO()), stderr=StringIO())
    return out.getvalue().strip()


def test_an_invitation_is_mailed_and_works_once(admin_client, mail_server):
    assert "on its way to kim@example.com" in admin_client.post("/admin/people/new/", KIM, follow=True).text
    assert "Invited" in admin_client.get("/admin/people/").text
    (link,), kim = mailed_links(), browser()
    assert link.split("/")[-2] not in str(Link.objects.values())

    assert "differ" in kim.post(link, NEW_PASSWORD | {"new_password2": "a slip"}).text
    assert "too short" in kim.post(link, dict.fromkeys(NEW_PASSWORD, "short")).text
    assert "Your password is saved" in kim.post(link, NEW_PASSWORD, follow=True).text
    assert not is_signed_in(kim)
    assert sign_in(kim, "kim", "another phrase").status_code == 302
    assert browser().post(link, NEW_PASSWORD).status_code == 404


def test_with_no_mail_server_the_admin_copies_the_link_and_a_new_one_replaces_it(admin_client, clock):
    first = shown(admin_client.post("/admin/people/new/", KIM), "link")
    second = shown(admin_client.post(f"/admin/people/{User.objects.get(username='kim').pk}/link/"), "link")

    assert second.startswith("/password/choose/")
    assert "Ask an admin" in browser().get("/password/forgot/").text
    clock.shift(timedelta(days=7, seconds=-1))
    assert [browser().get(link).status_code for link in (first, second)] == [404, 200]
    clock.shift(timedelta(seconds=1))
    assert browser().get(second).status_code == 404


def test_a_reset_link_has_the_saved_address_and_ends_sessions_and_other_links(mail_server, settings):
    settings.ALLOWED_HOSTS = ["*"]
    sign_in(elsewhere := browser())
    ask("staff", headers={"Host": "wrong.example.org"})
    ask("SAM@example.com")
    first, second = mailed_links()

    assert first.startswith(f"{SITE}/password/choose/")
    assert browser().post(first, NEW_PASSWORD).status_code == 302
    assert browser().get(second).status_code == 404
    assert not is_signed_in(elsewhere)


def test_a_reset_tells_nothing_of_who_has_an_account_and_is_limited(mail_server, owner, clock):
    names = ["nobody", "owner", *["staff"] * 8]
    answers = {ask(name).text.partition("<form")[0] for name in names}

    assert len(answers) == 1
    assert len(mailed_links()) == 3
    assert "too many tries" in ask("nobody").text
    clock.shift(timedelta(minutes=59))
    assert browser().get(mailed_links()[0]).status_code == 200
    clock.shift(timedelta(minutes=1))
    assert browser().get(mailed_links()[0]).status_code == 404


@pytest.mark.parametrize("change", [{"email": "mended@example.com"}, {"is_active": False}])
def test_a_link_is_void_once_its_person_is_disabled_or_has_another_address(mail_server, change):
    ask("staff")
    User.objects.update(**change)

    assert browser().post(mailed_links()[0], NEW_PASSWORD).status_code == 404


def test_the_shell_lets_in_an_admin_who_has_lost_everything_while_strangers_use_up_their_tries(admin_client):
    set_up_factor(admin_client)
    for number in range(20):
        sign_in(browser(f"198.51.100.{number}"), "admin", "a wrong guess")
    client = browser()

    client.post(recover("admin"), NEW_PASSWORD)
    assert sign_in(client, "admin", "another phrase")["Location"].startswith("/sign-in/code/")
    assert not is_signed_in(client)

    client.post(recover("admin", "--second-factor"), NEW_PASSWORD)
    sign_in(client, "admin", "another phrase")
    assert is_signed_in(client)
    with pytest.raises(CommandError, match="The admins are: admin"):
        recover("amdin")


def test_any_web_servers_link_makes_the_first_admin_and_that_ends_them_all():
    link, later, client = first_admin_path(NOW), first_admin_path(NOW), browser()

    assert "/welcome/" not in client.get("/", follow=True).text
    assert client.get(later).status_code == 200
    assert client.get(link.replace("welcome", "password/choose")).status_code == 404
    assert "valid username" in client.post(link, FIRST | {"username": "two words"}).text
    client.post(link, FIRST)
    assert client.get("/admin/").status_code == 200
    assert {browser().post(each, FIRST | {"username": "second"}).status_code for each in (link, later)} == {
        404
    }
    assert not Link.objects.exists()


def test_the_first_admins_link_dies_after_a_day_or_when_there_is_an_admin(clock):
    link = first_admin_path(NOW)
    clock.shift(timedelta(days=1))
    assert browser().post(link, FIRST).status_code == 404

    clock.move_to(NOW)
    make_user("admin", "admin")
    assert browser().post(link, FIRST).status_code == 404


def test_a_session_stays_ended_when_its_person_is_let_in_again(admin_client, staff):
    sign_in(idle := browser())
    person = {"username": "staff", "role": "staff"}

    for fields in (person, person | {"is_active": "on"}):
        assert admin_client.post(f"/admin/people/{staff.pk}/", fields).status_code == 302

    assert (is_signed_in(idle), is_signed_in(admin_client)) == (False, True)
