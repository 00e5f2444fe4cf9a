import gzip

from django.test import Client

from portal.views.assets import PLOTLY_VERSION
from tests.factories import PASSWORD, make_user


def test_sign_in_says_how_to_make_the_first_user_only_while_there_is_none(client, db):
    assert "flexdesk adduser" in client.get("/sign-in/").text
    make_user("first", "admin")
    assert "flexdesk adduser" not in client.get("/sign-in/").text


def test_only_the_demo_lists_sign_ins(client, db, settings):
    assert "<table" not in client.get("/sign-in/").text
    settings.DEMO_SIGN_INS = [("visitor", "staff", "open-sesame")]
    assert "open-sesame" in client.get("/sign-in/").text


def test_signing_in_leads_an_owner_to_their_buildings(client, owner):
    response = client.post("/sign-in/", {"username": "owner", "password": PASSWORD}, follow=True)

    assert response.redirect_chain[-1][0] == "/my-buildings/"


def test_changing_the_password_keeps_one_signed_in(admin_client, admin):
    fields = {"old_password": PASSWORD, "new_password1": "another phrase", "new_password2": "another phrase"}

    assert "Your password is changed" in admin_client.post("/password/", fields, follow=True).text
    admin.refresh_from_db()
    assert admin.check_password("another phrase")


def test_a_form_without_its_token_is_refused_in_plain_words(db):
    response = Client(enforce_csrf_checks=True).post("/sign-in/")

    assert response.status_code == 403
    assert "That form has expired" in response.text


def test_a_crash_shows_our_own_page(admin_client, monkeypatch):
    monkeypatch.setattr("portal.views.portfolio.portfolio_focus", None)
    admin_client.raise_request_exception = False

    assert "Something went wrong on our side" in admin_client.get("/").text


def test_plotly_is_compressed_for_a_browser_that_accepts_it(client):
    url = f"/assets/plotly-{PLOTLY_VERSION}.js"

    assert (
        gzip.decompress(client.get(url, headers={"Accept-Encoding": "gzip"}).content)
        == client.get(url).content
    )


def test_pages_and_errors_allow_scripts_only_from_the_site(client, db):
    for url in ("/sign-in/", "/nothing/", "/api/v1/buildings/"):
        policy = dict(part.split(" ", 1) for part in client.get(url)["Content-Security-Policy"].split("; "))
        assert policy.get("script-src", policy["default-src"]) == "'self'"
