from datetime import timedelta
from io import StringIO

import pytest
from django.apps import apps
from django.core.management import call_command, get_commands, load_command_class
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from buildings.audit.log import Actor, acting
from buildings.audit.models import Entry
from buildings.audit.scope import AUDITED, audited_models, logged_fields
from buildings.portfolio.models import ApiToken, Building, Outage, User
from buildings.portfolio.people import issue_token
from buildings.weather.models import WeatherSettings
from tests.factories import HOUR, NOW, PASSWORD, make_building
from tests.portal.accounts.steps import NEW_PASSWORD, browser, set_up_factor, shown, sign_in
from tests.portal.pages.reading import csv_rows, download_urls

# By app: what workers compute, what the product keeps for itself, and what services log in their own words.
NOT_AUDITED = {
    "accounts": "Link SecondFactor RecoveryCode TryCount",
    "advice": "Fit Plan Recommendation",
    "appliances": "Bookmark Rhythm PausePlan Pause",
    "audit": "Entry",
    "auth": "Permission Group",
    "baselines": "StoredBaseline Alternative Trial TrialEntry",
    "contenttypes": "ContentType",
    "estimates": "EstimateFit NextFit",
    "events": "Call LogEntry",
    "forecasts": "ApplianceCheck Selection FallbackPeriod FittedModel PortfolioModel ForecastRun DayScore Trust",
    "imports": "StoredFile Record Upload",
    "jobs": "Job Heartbeat",
    "metering": "Meter ReadingBlock SampleBlock LateArrival StoredComfortTable",
    "nominations": "Nomination NominationShare",
    "notifications": "Message Attempt ToldCall WatchedAlert",
    "openadr": "LogEntry ReceivedEvent Part Report",
    "portal": "InstallationKey",
    "portfolio": "RequestCount IdempotencyKey",
    "schedules": "Schedule Scenarios PromiseCount Outlook AdvisedShed",
    "sessions": "Session",
    "settlements": "Settlement Delivery Line Change",
    "weather": "Pause Usage Subscription Issue PastForecast",
}
UNAUDITED_COMMANDS = "backtest baseline read demo serve web worker scheduler relay"
SHELL = Actor(Entry.Via.COMMAND, lambda: ("", "test"))


def logged(**filters):
    return [(e.username, e.action, e.kind, e.subject) for e in Entry.objects.filter(**filters).order_by("pk")]


def bearer(user):
    return {
        "headers": {"Authorization": f"Bearer {issue_token(user, now=NOW)}"},
        "content_type": "application/json",
    }


def test_every_model_and_command_is_audited_or_known_not_to_be():
    known = {f"{app}.{name}" for app, names in NOT_AUDITED.items() for name in names.split()}
    commands = {name for name, app in get_commands().items() if app == "portal"}
    unaudited = {name for name in commands if not load_command_class("portal", name).is_audited}

    assert {model._meta.label for model in apps.get_models()} - known == set(AUDITED)
    assert unaudited == set(UNAUDITED_COMMANDS.split())


def test_the_scope_names_only_fields_that_exist_and_none_that_holds_an_array():
    for model, audited in audited_models().items():
        assert set(f"{audited.without} {audited.only}".split()) <= {f.name for f in model._meta.fields}
        assert "BinaryField" not in {field.get_internal_type() for field in logged_fields(model)}


def test_a_route_that_goes_round_the_log_is_caught(admin_client, staff, monkeypatch, unlogged_changes):
    issue_token(staff, now=NOW)
    monkeypatch.setattr(
        "portal.views.tokens.revoke_token", lambda _, now: staff.tokens.update(revoked_at=now)
    )

    admin_client.post(f"/admin/tokens/{staff.tokens.get().pk}/revoke/")

    assert logged() == [("admin", "changed", "token", "Details were not recorded")]
    assert unlogged_changes.pop() == "token"


def test_rights_are_logged_from_what_to_what_and_a_form_that_changes_nothing_is_not(admin_client, staff):
    fields = {"username": "staff", "role": "owner", "is_active": "on", "buildings": make_building("mill").pk}
    for _ in range(2):
        admin_client.post(f"/admin/people/{staff.pk}/", fields)

    buildings, role = Entry.objects.all()
    assert (role.username, role.via, role.address, role.made_at) == ("admin", "page", "127.0.0.1", NOW)
    assert role.changes == [["role", "staff", "owner"]]
    assert buildings.changes == [["buildings", "", Building.objects.get().name]]


def test_the_api_is_logged_with_its_token_and_a_removal_is_one_entry(client, admin):
    building, options = make_building("mill", name="Mill"), bearer(admin)
    Outage.objects.create(resource=building.resources.get(), start=NOW, end=NOW + HOUR)

    client.patch("/api/v1/buildings/mill/", {"name": "Old Mill"}, **options)
    client.delete("/api/v1/buildings/mill/", **options)

    assert logged() == [("admin", action, "building", "Old Mill") for action in ("changed", "removed")]
    entry = Entry.objects.last()
    assert (entry.via, entry.site, entry.changes) == ("api", "mill", [["name", "Mill", "Old Mill"]])
    assert entry.source == f"/api/v1/buildings/mill/ with {ApiToken.objects.get().prefix}…"


def test_readings_cost_the_log_nothing(client, admin):
    make_building("mill")
    options = bearer(admin)
    body = {"minutes": 60, "readings": [{"timestamp": (NOW - n * HOUR).isoformat(), "kw": 5} for n in (1, 2)]}

    with CaptureQueriesContext(connection) as queries:
        assert client.post("/api/v1/buildings/mill/readings/", body, **options).status_code < 300

    assert not [query for query in queries if "audit_" in query["sql"] or "accounts_" in query["sql"]]


def test_a_command_is_logged(monkeypatch):
    monkeypatch.setenv("FLEXDESK_PASSWORD", PASSWORD)
    call_command("adduser", "kim", "--role", "admin", stdout=StringIO(), stderr=StringIO())

    assert [row[2] for row in logged(via="command", source="adduser", action="added")] == ["person", "token"]


def test_what_is_rolled_back_or_not_saved_is_not_logged(staff):
    with acting(SHELL):
        with transaction.atomic():
            User.objects.create(username="kim")
            transaction.set_rollback(True)
        staff.role, staff.full_name = "admin", "Sam"
        staff.save(update_fields=["full_name"])

    assert Entry.objects.get().changes == [["full_name", "", "Sam"]]


def test_sign_ins_are_logged(staff):
    client = browser()
    for username, password in (("staff", "a guess"), (PASSWORD, "typed too early"), ("staff", PASSWORD)):
        sign_in(client, username, password)
    client.post("/sign-out/")

    assert logged(address="192.0.2.1") == [
        ("", "refused", "password", "staff"),
        ("", "refused", "password", "An unknown name"),
        ("staff", "signed in", "password", "staff"),
        ("staff", "signed out", "session", "staff"),
    ]


def test_no_secret_is_logged(admin_client, admin, staff):
    token = shown(admin_client.post("/tokens/new/", {"name": "Meter"}), "token")
    link = shown(admin_client.post(f"/admin/people/{staff.pk}/link/"), "link")
    admin_client.post(link, NEW_PASSWORD)
    hook = {"name": "Desk", "new_address": "https://127.0.0.1/hook/s3cret"}
    admin_client.post("/notifications/new-webhook/", hook)
    _, codes = set_up_factor(admin_client)
    with acting(SHELL):
        WeatherSettings(pk=1, forecast_url="https://127.0.0.1/v1?apikey=s3cret").save()
    staff.refresh_from_db()
    channel, log = admin.channels.get(), str(list(Entry.objects.values()))

    secrets = [token[9:], admin.tokens.get().digest, link.split("/")[-2], staff.password, "another phrase"]
    secrets += ["s3cret", channel.address.token, channel.signing_key.reveal(), codes[0]]
    assert [secret for secret in secrets if secret in log] == []
    assert Entry.objects.get(username="staff").changes == [["password", "[secret]", "[secret]"]]


@pytest.mark.parametrize(
    ("filters", "subjects"),
    [
        ({}, ["staff", "<b>Mill"]),
        ({"person": "staff"}, ["staff"]),
        ({"kind": "building"}, ["<b>Mill"]),
        ({"action": "signed in"}, ["staff"]),
        ({"q": "MILL-7"}, ["<b>Mill"]),
        ({"from": "2025-06-12"}, ["staff"]),
        ({"to": "2025-06-11"}, ["<b>Mill"]),
    ],
)
def test_the_page_and_its_download_share_their_filters(admin_client, staff, clock, filters, subjects):
    with acting(SHELL):
        Building.objects.create(site="mill-7", name="<b>Mill", timezone="UTC")
    clock.shift(timedelta(hours=16))
    sign_in(browser())

    response = admin_client.get("/admin/audit/", filters)

    assert "<b>" not in response.text
    assert [row["subject"] for row in csv_rows(admin_client.get(*download_urls(response)))] == subjects
